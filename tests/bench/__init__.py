"""The benchmarks behind docs/performance.md and the latencies of docs/maintaining.md."""
