/* The BLAS and the LAPACK that PETSc uses. Each call runs on the calling thread alone, and leaves the library's thread count as it was. */
#pragma once
#include "dense/matrix.h"

/* Whether the BLAS lets its threads be controlled. If not, it is the slow reference or may start threads, and BlasGemm() is not for it. */
bool BlasIsControlled(void);

/* C = alpha A B or C += alpha A B, for a row-major C and one precision. */
void BlasGemm(double alpha, Matrix A, Matrix B, Mode mode, Matrix C);

/* dpotrf and dtrtri on the lower triangle of a column-major double matrix that is not empty. The first tells whether it succeeded. */
bool LapackCholesky(Matrix A);
void LapackInvertLower(Matrix L);

/* Most libraries have one thread count for the whole process. Threads that call them at once must do so between these two. */
typedef struct {
  int blas, lapack;
  int openmp; /* the caller's count if that was lowered, or 0 */
} BlasThreads;

BlasThreads BlasHoldThreads(void);
void        BlasRestoreThreads(BlasThreads saved);

/* The same, and also for the calls that PETSc makes on this thread. Its vector operations would wake the library's threads, which then spin
   on the cores that hchol's own need. This may lower the thread's OpenMP count, and OpenMPThreads() is what that would be otherwise. */
BlasThreads BlasHoldAllCalls(void);
int         OpenMPThreads(void);

/* The file of a BLAS or LAPACK whose integers are not as wide as PetscBLASInt, or NULL. No other function here may be called then. */
const char *BlasFindWrongIntegers(void);
