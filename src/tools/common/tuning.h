/* The tuning constants of the error estimate and of adaptive refinement, each with its reason. */
#pragma once

/* The error estimate */
static const double ERROR_ALARM       = 0.02;  /* a warning: an engineer would not round this away */
static const double TRANSLATION_FLOOR = 1e-12; /* of the largest entry: what is smaller is rounding, even on a very thin body */
static const double ROTATION_FLOOR    = 0.05;  /* a disc has 0.13 about a diameter, and a square rod 0.08 about its axis */
enum { MOTIONS_AT_ONCE = 6 };                  /* each needs an indicator for every cell */

/* -accuracy */
static const double FINEST_ACCURACY = 1e-9;  /* the operator's tolerance cannot follow further */
static const double USUAL_ACCURACY  = 1e-3;  /* what the library's tolerance serves, also on a graded mesh; a finer goal scales it down */
static const double LEAST_TOLERANCE = 1e-13; /* that a goal asks for: rounding sets in there */
static const double ACCURACY_AIM    = 0.8;   /* of the goal: to miss it narrowly costs a whole step */
static const double SPLIT_GAIN      = 0.55,
                    SPLIT_GAIN_CURVED =
                        0.95; /* of its error that halving a cell removes: at an edge; of the shape's, with its neighbours */
static const double LEAST_MARKED       = 0.2; /* of the error; smaller steps do not repay a solve */
static const double MOST_MARKED        = 0.8,
                    MOST_MARKED_CURVED = 0.95; /* larger ones grade the mesh too little; the shape needs little grading */
static const double DEGREE_GAIN_POWER  = 2;    /* the error falls like this power of the degree at a rim, and faster elsewhere */
static const double DEGREE_COST_POWER = 3, MOST_DEGREE_COST = 2.5; /* the time in space; degree 1 does not use its integrals fully */
static const double STEP_OVERHEAD = 1.3;                           /* a step that adds no unknowns still takes a solve */
enum { HIGHEST_DEGREE_3D = 4, HIGHEST_DEGREE_2D = 6 };             /* that a step rises to: higher ones cost more iterations */
enum { HIGHEST_DEGREE_SLIVERS = 2 };                               /* where the mean aspect ratio is above ... */
static const double MOSTLY_SLIVERS      = 4;          /* ... this: on slivers a degree gains little, and may cost ten times as much */
static const double MOST_LASTING        = 0.25;       /* of the goal, for the error of the patches that stand for a CAD file's shape */
static const double LEAST_REMESH_SHRINK = 0.25;       /* of the mesh size at a time, as a coarse mesh tells that error poorly */
static const double REMESH_GAIN         = 0.8;        /* a mesh that leaves more of it shows that the script fixes its own sizes */
enum { MAX_ACCURACY_STEPS = 100, STALLED_STEPS = 5 }; /* the second so many that together ... */
static const double STALLED_SHARE = 0.9; /* ... leave this share of the error have met rounding, or a cell that cannot be split */

/* The study of the added mass */
enum { MASS_STUDY_UNKNOWNS = 20000 };           /* some seconds for each series */
static const double MASS_STUDY_ACCURACY = 1e-6; /* the operator's tolerance serves this, and then never shows */
