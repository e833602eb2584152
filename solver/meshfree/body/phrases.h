/* The words by which the accuracy check knows some warnings. They are written with these too. */
#ifndef PN_MESHFREE_PHRASES_H
#define PN_MESHFREE_PHRASES_H

#define PN_SAYS_SLENDER "less than two horizons thick"
#define PN_SAYS_LAYER "a layer of material"
#define PN_SAYS_NO_LOAD "is zero wherever it was sampled"

#endif
