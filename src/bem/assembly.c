#include "bem/assembly.h"
#include <omp.h>

/* The share of the tolerance for the quadrature of a pair of cells. A segment reaches its enclosing ball with far more of its measure
   than a triangle does, so rules on it converge more slowly than their ratio suggests. */
static double PairShare(int dim)
{
  return dim == 3 ? 1 : 0.05;
}

enum { CACHE_BYTES = 1 << 22 }; /* for each thread and each degree */

static PetscErrorCode Tabulate(Assembly *assembly, double tolerance)
{
  const Space *space = assembly->space;
  const int    m = space->element.moments.count, n = space->nodes;
  /* The monomials amplify rounding by up to four times for each degree. */
  const bool single = space->dim == 3 && ldexp(PrecisionEpsilon(PRECISION_SINGLE), 2 * space->element.shapes.degree) <= tolerance;

  PetscFunctionBegin;
  for (int degree = 0; degree <= MAX_RULE_DEGREE; degree++) {
    const Rule *rule = RuleOfDegree(&space->rules, space->dim, degree);

    PetscCall(PetscMalloc2(rule->count * m, &assembly->monomial_weights[degree], rule->count * n, &assembly->shape_weights[degree]));
    for (int i = 0; i < rule->count; i++) {
      double *monomials = assembly->monomial_weights[degree] + i * m, *shapes = assembly->shape_weights[degree] + i * n;

      MonomialsEvaluate(&space->element.moments, rule->u[i], rule->v[i], monomials);
      ElementEvaluate(&space->element, rule->u[i], rule->v[i], shapes);
      for (int a = 0; a < m; a++) monomials[a] *= rule->weight[i];
      for (int a = 0; a < n; a++) shapes[a] *= rule->weight[i];
    }
    if (!single) continue;
    PetscCall(PetscMalloc1(rule->count * m, &assembly->rounded_weights[degree]));
    for (int i = 0; i < rule->count * m; i++) assembly->rounded_weights[degree][i] = (float)assembly->monomial_weights[degree][i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindIncidences(const ClusterTree *tree, Assembly *assembly)
{
  const Space *space = assembly->space;
  const size_t nodes = (size_t)space->nodes, total = nodes * (size_t)space->cell_count;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(total, &assembly->position, total, &assembly->incidence));
  PetscCall(PetscCalloc1(space->size + 2, &assembly->start));
  for (size_t i = 0; i < total; i++) {
    assembly->position[i] = space->unknown[i] < 0 ? -1 : tree->position[space->unknown[i]];
    if (space->unknown[i] >= 0) assembly->start[assembly->position[i] + 2]++;
  }
  for (int i = 0; i < space->size; i++) assembly->start[i + 2] += assembly->start[i + 1];
  for (int c = 0; c < space->cell_count; c++) {
    const int *position = assembly->position + (size_t)c * nodes;

    for (size_t i = 0; i < nodes; i++) {
      int previous = -1;

      for (size_t j = 0; j < nodes; j++) previous = position[j] < position[i] ? MaxInt(previous, position[j]) : previous;
      if (position[i] >= 0) assembly->incidence[assembly->start[position[i] + 1]++] = (Incidence){c, previous};
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The means over the reference cell of the square of a shape function, and of the products of its derivatives. */
typedef struct {
  double square, uu, uv, vv;
} Means;

static Means ShapeMeans(const Space *space, int node)
{
  const Element *element = &space->element;
  const Rule    *rule    = RuleOfDegree(&space->rules, space->dim, 2 * element->shapes.degree);
  Means          means   = {0, 0, 0, 0};

  for (int i = 0; i < rule->count; i++) {
    double monomials[MAX_NODES];

    MonomialsEvaluate(&element->shapes, rule->u[i], rule->v[i], monomials);
    const double value = Combination(space->nodes, element->shape[node], monomials), w = rule->weight[i];

    MonomialsEvaluate(&element->moments, rule->u[i], rule->v[i], monomials);
    const double du = Combination(element->moments.count, element->derivative[node][0], monomials);
    const double dv = Combination(element->moments.count, element->derivative[node][1], monomials);

    means = (Means){means.square + w * value * value, means.uu + w * du * du, means.uv + w * du * dv, means.vv + w * dv * dv};
  }
  return means;
}

/* W is half the square root of the surface Laplacian, nearly, so each cell adds about 0.4 |psi| |grad psi| to the diagonal. */
static PetscErrorCode ChooseScale(Assembly *assembly, double scale[])
{
  const Space *space = assembly->space;
  const int   *position;
  Means        means[MAX_NODES];

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(space->size, &assembly->factor, space->cell_count, &assembly->strength));
  double *diagonal = assembly->factor;

  for (int i = 0; i < space->nodes; i++) means[i] = ShapeMeans(space, i);
  position = assembly->position;
  for (int c = 0; c < space->cell_count; c++) {
    Point g[2];

    CellGradients(&space->cells[c], g);
    for (int i = 0; i < space->nodes; i++, position++) {
      const double slope = means[i].uu * Dot(g[0], g[0]) + 2 * means[i].uv * Dot(g[0], g[1]) + means[i].vv * Dot(g[1], g[1]);

      if (*position >= 0) diagonal[*position] += 0.4 * space->cells[c].measure * sqrt(means[i].square * slope);
    }
  }
  position = assembly->position;
  for (int c = 0; c < space->cell_count; c++)
    for (int i = 0; i < space->nodes; i++, position++)
      if (*position >= 0) assembly->strength[c] += PetscSqr(space->cells[c].measure) * means[i].square / diagonal[*position];
  for (int i = 0; i < space->size; i++) {
    scale[i]            = sqrt(diagonal[i] * (space->dim == 3 ? space->unit : 1));
    assembly->factor[i] = 1 / sqrt(diagonal[i] * FullAngle(space->dim));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateCaches(Assembly *assembly, int threads)
{
  const Element *element = &assembly->space->element;
  const size_t   entry = (size_t)PetscSqr(element->moments.count), cells = (size_t)assembly->space->cell_count;
  const size_t   wanted = PetscMin(cells * cells, (size_t)CACHE_BYTES * (size_t)element->shapes.degree / ((entry + 1) * sizeof(double)));

  PetscFunctionBegin;
  for (assembly->cache_bits = 1; (size_t)2 << assembly->cache_bits <= wanted;) assembly->cache_bits++;
  PetscCall(PetscCalloc1(threads, &assembly->caches));
  for (; assembly->threads < threads; assembly->threads++) {
    PairCache *cache = &assembly->caches[assembly->threads];

    PetscCall(PetscMalloc2((size_t)1 << assembly->cache_bits, &cache->key, entry << assembly->cache_bits, &cache->moments));
    PetscCall(PetscArrayzero(cache->key, (size_t)1 << assembly->cache_bits));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AssemblyCreate(const Space *space, const ClusterTree *tree, double tolerance, int threads, double scale[],
                              Assembly **assembly)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(assembly));
  (*assembly)->space = space;
  PetscCall(PairsSetUp(space, Max(PairShare(space->dim) * tolerance, 1e-15), &(*assembly)->pairs));
  PetscCall(Tabulate(*assembly, tolerance));
  PetscCall(FindIncidences(tree, *assembly));
  PetscCall(ChooseScale(*assembly, scale));
  PetscCall(CreateCaches(*assembly, threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AssemblyDestroy(Assembly **destroyed)
{
  Assembly *assembly = *destroyed;

  PetscFunctionBegin;
  if (!assembly) PetscFunctionReturn(PETSC_SUCCESS);
  for (int t = 0; t < assembly->threads; t++) PetscCall(PetscFree2(assembly->caches[t].key, assembly->caches[t].moments));
  for (int d = 0; d <= MAX_RULE_DEGREE; d++) PetscCall(PetscFree2(assembly->monomial_weights[d], assembly->shape_weights[d]));
  for (int d = 0; d <= MAX_RULE_DEGREE; d++) PetscCall(PetscFree(assembly->rounded_weights[d]));
  PetscCall(PetscFree(assembly->caches));
  PetscCall(PetscFree2(assembly->factor, assembly->strength));
  PetscCall(PetscFree2(assembly->position, assembly->incidence));
  PetscCall(PetscFree(assembly->start));
  PetscCall(PairsReset(&assembly->pairs));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Source AssemblyGetSource(Assembly *assembly)
{
  return (Source){.entries = SIMD_SELECT(NearField), .approximate = FarField, .context = assembly, .threadsafe = true};
}

Status AssemblyGetPatch(const Assembly *assembly, Arena *arena, const Cluster *cluster, Patch *patch)
{
  const size_t first = assembly->start[cluster->first], last = assembly->start[cluster->first + cluster->size];

  *patch = (Patch){cluster, 0, NULL};
  ARENA_NEW(arena, patch->cell, last - first);
  for (size_t i = first; i < last; i++) { /* a cell is listed at the lowest of its positions in the cluster */
    patch->cell[patch->count] = assembly->incidence[i].cell;
    patch->count += assembly->incidence[i].previous < cluster->first;
  }
  return STATUS_OK;
}

const double *AssemblyGetMoments(const Assembly *assembly, int first, int second)
{
  const PairCache *cache   = &assembly->caches[omp_get_thread_num()];
  const uint64_t   key     = (uint64_t)(first + 1) << 32 | (uint64_t)second;
  const size_t     slot    = key * 0x9E3779B97F4A7C15U >> (64 - assembly->cache_bits);
  double          *moments = cache->moments + slot * (size_t)PetscSqr(assembly->space->element.moments.count);

  if (cache->key[slot] != key) PairMoments(&assembly->pairs, first, second, moments);
  cache->key[slot] = key;
  return moments;
}
