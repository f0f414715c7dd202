/* The tuning constants of H-matrices. Sizes are relative to the diagonal, which is of order 1. */
#pragma once

/* Tiles */
enum {
  SWAP_ROUNDS    = 3,  /* of a deal of rows to the ranks; later ones find nothing to gain */
  TYPICAL_RANK   = 10, /* of a far block at the default tolerance; it only weighs rows for that deal */
  SEPARATOR_CUTS = 12, /* a tile of a separator has this part of the rows of one of a subdomain, as it sums the products of many */
  SEPARATOR_FILL = 6   /* on grids, a row of a separator holds about this many times the entries of a row of a subdomain */
};

/* Colours. The contact of two tiles is the number of blocks between them, for each level of their trees. */
#define CONTACT_ETA 4 /* at which those are counted: a gap of a quarter of the diameter keeps the rank low */
enum {
  CORNER_CONTACT  = 4, /* that of tiles that touch in a corner, which adds little to their skeletons, */
  EDGE_CONTACT    = 6, /* and along a short edge, which adds as much as all else */
  FEWEST_COLOURS  = 4, /* those of a map; fewer would need long edges within a colour */
  MANY_COLOURS    = 8, /* with more, skeletons would leave as long a chain as a triangular factor has */
  COLOURING_STEPS = 16 /* for each tile; a search that takes longer seldom succeeds */
};

/* Skeletons */
/* Their threshold is this many times that of a block, as the errors of blocks add up along a row and theirs are those of a whole row; */
#define SKELETON_PIVOT_SHARE 2
/* but at most this share of the tolerance times the softest vector of the tile, beyond which iterations are lost. */
#define SKELETON_SMOOTH_SHARE 0.2
/* A tile that comes before all its neighbours may use this share of their largest size, as the last ones need up to three times as much. */
#define FIRST_SKELETON_SHARE 0.5

enum { HALF_FOLDS = 4 }; /* of each column of a far block: two columns of 8 bits then fill their word */

/* The times of tasks over that of a diagonal tile, on surfaces. They only order the tasks, and measure progress. */
#define NEAR_COST     0.3
#define FAR_COST      0.03
#define SKELETON_COST 0.001

/* Bytes of a result whose pages go back to the system. The vectors of a solve are mostly smaller, and would fault each time. */
enum { PARCEL_RETURNED_FROM = 1 << 14 };

/* Threads, by the bytes of blocks that each must have to read */
enum {
  PRODUCT_BYTES_PER_THREAD      = 1 << 18, /* below this, waking a thread costs more than it saves */
  SUBSTITUTION_BYTES_PER_THREAD = 1 << 20  /* below this, the threads would mostly wait for one another */
};

/* A thread's share of a product is prefetched far ahead from this many bytes on. At the end of each chunk of memory that runs into pages
   that are not mapped, which would take most of the time of a smaller one. */
enum { STREAMED_BYTES = 1 << 24 };

/* Arithmetic */
enum {
  MERGE_FROM_RANK     = 64,  /* of all terms of an update; merged, they have about 15, and below this the merging costs what it saves */
  MERGE_FROM_SIZE     = 200, /* rows and columns: a smaller block has too few leaves to gain */
  MERGED_RANK_DIVISOR = 2,   /* a merged term that needs more than this part of the rank is given up */
  PACKED_FROM_SIZE    = 32,  /* in a block of a factor with fewer rows, headers and padding take what fixed point saves; */
  PACKED_FROM_RANK    = 3,   /* and so does the one word that a row needs, at a lower rank */
  SMALL_BLOCK         = 40,  /* up to this m n / (m + n), evaluating a block costs less than sampling its terms */
  DENSE_STRIP         = 96,  /* columns of a dense tile at a time: one band of the products, and little waste above the diagonal */
  ALIASED_LENGTH      = 128, /* columns whose length is a multiple of this fall into the same cache sets, */
  ALIAS_PADDING       = 16   /* so they are spaced by one more cache line */
};

/* Truncations of a factor stop at this share of the tolerance times the softest vector of the whole, which then does not feel their sum. */
#define FACTOR_FLOOR 0.5
/* Nor do they resolve less than this many roundings of the largest eigenvalue nearby. */
#define FACTOR_ROUNDINGS 2
/* Single precision serves a block whose threshold is this many of its roundings; blocks of all sizes then stay under the floor. */
#define NARROWING_MARGIN 32
/* Rounding a block of a factor to few bits may err by this share of its threshold, at which the iterations stay as they are. */
#define FACTOR_ROUNDING_SHARE 0.25
/* The floor's share for an inverse, where a row meets about a hundred blocks. */
#define INVERSE_FLOOR 0.01

/* Compressing an operator to a tolerance T */
/* A block is truncated at this share of T times its norm, which leaves room for the errors of its approximation and of rounding. */
#define OPERATOR_BLOCK_SHARE 0.16
/* But not above this many T, or large blocks would swamp the small eigenvalues, */
#define OPERATOR_HIGHEST_CEILING 20
/* nor above this share of the smallest pivot, which keeps a small nugget, */
#define OPERATOR_PIVOT_SHARE 0.005
/* down to this many T: a tolerance still means something for a singular matrix. */
#define OPERATOR_LOWEST_CEILING 1e-3
/* Nor below this many T, at which the few hundred blocks of a row together stay under T, */
#define OPERATOR_FLOOR 0.02
/* or this share of a lowered ceiling. */
#define OPERATOR_FLOOR_UNDER_CEILING 0.1
/* Rounding a block to few bits may err by this many thresholds in the Frobenius norm. Whole words leave less than half of that in the
   mean, and the spectral norm is far smaller. */
#define OPERATOR_ROUNDING_SHARE 1.5
/* Entries that were read are kept in low rank up to this share of the rank that breaks even; products with two factors are slower. */
#define WORTHWHILE_RANK 0.75
/* Where the block would else be dense, up to this share: the columns of its factors take half the bits that its entries would. */
#define WORTHWHILE_LEAF_RANK 1.2
/* Memory is forecast once the diagonal tiles hold this much: less says little, and cannot be a danger. */
#define FORECAST_FROM_BYTES 1e9
enum { LARGEST_PIECE = 512 }; /* rows and columns read at a time: larger pieces leave the cache, and smaller ones hide a high rank */
