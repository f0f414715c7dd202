/* The tuning constants of hchol-solve and hchol-study, each with its reason. */
#pragma once

/* Solves */
static const double DEFAULT_RTOL = 1e-8;  /* a hundredth of the operator's tolerance, so that the solve adds no error to speak of */
static const double LEAST_GAIN   = 0.999; /* a true residual that falls by less than this factor has stalled */
enum { MAX_STALLS = 10 };                 /* so many in a row mean that rounding holds it up; CG's residual can rise for a few steps */

/* A warning, if the operator's tolerance may have changed a diagonal entry of the added mass by this share. */
static const double COMPRESSION_ALARM = 0.02;

/* The rank studies take the blocks of Faustmann, Melenk and Praetorius, so accurately that they have ranks left to cut. */
static const double STUDY_ETA = 2, STUDY_TOLERANCE = 1e-10;
enum { STUDY_LEAF_SIZE = 50 };

/* The Lanczos iteration for a norm ends when its estimate, which can only rise, has gained less than LANCZOS_GAIN over the last
   LANCZOS_PATIENCE steps: the tables print four digits, and the estimate can rest for a step or two between close singular values. */
static const double LANCZOS_GAIN = 1e-4;
enum { LANCZOS_PATIENCE = 5 };
enum { LANCZOS_MAX_STEPS = 300 };  /* bounds the cost; a norm that is still rising then gets a warning */
enum { EIGENVALUE_HALVINGS = 50 }; /* of the trace, which leaves twelve digits of the largest eigenvalue */

enum { SCHWARZ_PATCHES = 8 }; /* of block Jacobi and Schwarz, unless there are more ranks: what a small parallel run would have */
static const double SCHWARZ_TOLERANCE = 1e-3; /* of their factors: finer ones cost far more, and save no iteration */

/* The progress bar, in seconds. */
static const double PROGRESS_DELAY    = 0.3; /* shorter phases would only flicker */
static const double PROGRESS_INTERVAL = 0.1; /* as fast as the eye reads */

/* How many seconds a rank that has failed waits for the others to fail too, before it aborts them. */
static const double PATIENCE_TOGETHER = 60; /* after a collective error they are on their way, however crowded the machine */
static const double PATIENCE_ALONE    = 3;  /* after any other they may wait for it for ever */

/* Mistyped options */
enum { LEAST_GUESSED_LENGTH = 3 }; /* any shorter name is one slip away from many */
enum { LETTERS_PER_SLIP = 4 };     /* a name with more slips than one for every so many letters is another word */

enum { MAX_OPTIONS_FILE_DEPTH = 16 };      /* files that name each other more deeply do so in a circle */
enum { MAX_OPTIONS_FILE_COPIES = 64 };     /* of files that need converting: far more than a command names */
enum { MAX_OPTIONS_FILE_BYTES = 1 << 24 }; /* anything larger is another kind of file, or a device without an end */
