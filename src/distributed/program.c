#include "distributed/program.h"
#include "dense/blas.h"

void HCholProgramHoldBlas(void)
{
  (void)BlasHoldAllCalls();
}
