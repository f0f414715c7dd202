/* Writing the reply: all nodes and the selected elements, each in the order of their tags. */
#include "worker.h"
#include <stdlib.h>

typedef struct {
  Node    *nodes;
  Element *elements;
  size_t   node_count, element_count;
} Mesh;

/* Both nodes and elements begin with their tag. */
static int CompareTags(const void *first, const void *second)
{
  const int64_t a = *(const int64_t *)first, b = *(const int64_t *)second;

  return (a > b) - (a < b);
}

static void GetNodes(Mesh *mesh)
{
  size_t *tags, coordinate_count, parameter_count;
  double *x, *parameters;

  GMSH(gmshModelMeshGetNodes, &tags, &mesh->node_count, &x, &coordinate_count, &parameters, &parameter_count, -1, -1, 0, 0);
  mesh->nodes = Reallocate(NULL, mesh->node_count, sizeof(Node));
  for (size_t i = 0; i < mesh->node_count; i++) mesh->nodes[i] = (Node){(int64_t)tags[i], {x[3 * i], x[3 * i + 1], x[3 * i + 2]}};
  qsort(mesh->nodes, mesh->node_count, sizeof(Node), CompareTags);
  gmshFree(tags);
  gmshFree(x);
}

/* -1 if it is missing. */
static int32_t FindNode(const Mesh *mesh, int64_t tag)
{
  if (tag > 0 && (size_t)tag <= mesh->node_count && mesh->nodes[tag - 1].tag == tag) return (int32_t)(tag - 1);
  const Node *node = bsearch(&tag, mesh->nodes, mesh->node_count, sizeof(Node), CompareTags);
  return node ? (int32_t)(node - mesh->nodes) : -1;
}

static void AddElements(Mesh *mesh, int type, size_t count, const size_t tags[], const size_t nodes[])
{
  char   *name;
  double *reference;
  size_t  reference_count;
  int     dim, order, stride, corners;

  GMSH(gmshModelMeshGetElementProperties, type, &name, &dim, &order, &stride, &reference, &reference_count, &corners);
  const Shape shape = ShapeWith(dim, corners);
  if (shape == SHAPE_COUNT) Quit("it has elements of the type '%s', which is not supported", name);
  mesh->elements = Reallocate(mesh->elements, mesh->element_count + count, sizeof(Element));
  for (size_t i = 0; i < count; i++) {
    Element *element = &mesh->elements[mesh->element_count++];

    *element = (Element){.tag = (int64_t)tags[i], .shape = shape, .order = order};
    for (int k = 0; k < corners; k++) element->corner[k] = FindNode(mesh, (int64_t)nodes[i * stride + k]);
  }
}

void Export(Entities selection)
{
  Mesh mesh = {.elements = Reallocate(NULL, 0, sizeof(Element))};

  GetNodes(&mesh);
  for (size_t i = 0; i < selection.count; i++) {
    int     *types;
    size_t **tags, **nodes, *tag_counts, *node_counts, type_count, tag_lists, node_lists;

    GMSH(gmshModelMeshGetElements, &types, &type_count, &tags, &tag_counts, &tag_lists, &nodes, &node_counts, &node_lists,
         selection.items[i].dim, selection.items[i].tag);
    for (size_t t = 0; t < type_count; t++) AddElements(&mesh, types[t], tag_counts[t], tags[t], nodes[t]);
  }
  if (mesh.node_count > MAX_ELEMENTS || mesh.element_count > MAX_ELEMENTS) {
    Quit("its %zu nodes and %zu elements are more than the limit of %d", mesh.node_count, mesh.element_count, MAX_ELEMENTS);
  }
  qsort(mesh.elements, mesh.element_count, sizeof(Element), CompareTags);
  (void)fwrite(&(ReplyHeader){REPLY_MAGIC, (int32_t)mesh.node_count, (int32_t)mesh.element_count}, sizeof(ReplyHeader), 1, reply);
  (void)fwrite(mesh.nodes, sizeof(Node), mesh.node_count, reply);
  (void)fwrite(mesh.elements, sizeof(Element), mesh.element_count, reply);
  free(mesh.nodes);
  free(mesh.elements);
}
