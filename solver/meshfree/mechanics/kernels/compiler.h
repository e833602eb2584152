/* GCC would put off the arithmetic of the kernels' long loops until after all their loads, and
 * spill. This comes before any function, since it inlines only those with the same options. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-ter")
#endif
