/* Options that nothing reads. PETSc has no list of its options, and reads many only in the midst of the work, so that an option which is
   unread at the start may well be right. But each has its name among the constant strings of the code that reads it: the names in PETSc,
   in hchol and in the program are the vocabulary, for whichever version and packages of PETSc are loaded. */
#include "common.h"
#include <ctype.h>
#include <link.h>
#include <strings.h>

enum { NAME_BYTES = 128 };

typedef struct {
  const char *typed; /* without its dash */
  PetscBool   ours;  /* the strings in view are those of hchol or of the program */
  PetscBool   known;
  int         penalty; /* of the nearest name so far: by its slips, then by a prefix, then for being PETSc's */
  char        nearest[2 * NAME_BYTES];
  char        longer[NAME_BYTES]; /* a name of ours that ends in the words typed, as -mesh_size does for -size */
} Lookup;

/* How many letters must be added, dropped, changed or swapped with a neighbour to make a into b. */
static int CountSlips(const char a[], const char b[])
{
  const int m = (int)strlen(a), n = (int)strlen(b);
  int       rows[3][NAME_BYTES + 1];

  for (int i = 0; i <= m; i++) {
    int       *row  = rows[i % 3];
    const int *last = rows[(i + 2) % 3], *before = rows[(i + 1) % 3];

    for (int j = 0; j <= n; j++) {
      row[j] = i && j ? PetscMin(PetscMin(last[j], row[j - 1]) + 1, last[j - 1] + (tolower(a[i - 1]) != b[j - 1])) : i + j;
      if (i > 1 && j > 1 && tolower(a[i - 1]) == b[j - 2] && tolower(a[i - 2]) == b[j - 1]) row[j] = PetscMin(row[j], before[j - 2] + 1);
    }
  }
  return rows[m % 3][n];
}

/* Compares a name with what was typed from `start` on. What precedes that is a prefix, such as sub_, which can be anything. */
static void CompareName(Lookup *lookup, const char start[], const char name[])
{
  const int length = (int)strlen(start), prefix = (int)(start - lookup->typed),
            allowed = PetscMax(1, (length + LETTERS_PER_SLIP - 1) / LETTERS_PER_SLIP);
  const int common  = PetscMin(length, (int)strlen(name));

  if (!strcasecmp(start, name)) lookup->known = PETSC_TRUE;
  if (common < LEAST_GUESSED_LENGTH) return;
  int slips = CountSlips(start, name);

  if (lookup->ours && !prefix && !strncasecmp(start, name, (size_t)common)) slips = PetscMin(slips, allowed); /* cut short, or run on */
  /* Other programs' options, as in PETSC_OPTIONS, differ from these in their first word: -eps_type is no slip for -ksp_type. */
  if (slips > (tolower(*start) == *name ? allowed : 1) || (!lookup->ours && slips > 2)) return;
  const int penalty = 4 * slips + 2 * (prefix > 0) + !lookup->ours;

  if (penalty >= lookup->penalty) return;
  lookup->penalty = penalty;
  (void)snprintf(lookup->nearest, sizeof(lookup->nearest), "%.*s%s", prefix, lookup->typed, name);
}

/* Every string of the form -name. The sanitizer would object to the gaps between strings. */
__attribute__((no_sanitize_address)) static void ScanStrings(Lookup *lookup, const char *c, const char *end)
{
  char name[NAME_BYTES];

  for (c++; c + 1 < end; c++) {
    int length = 0;

    if (*c != '-' || !islower((unsigned char)c[1]) || isalnum((unsigned char)c[-1]) || c[-1] == '-') continue;
    for (c++; c + 1 < end && length + 1 < NAME_BYTES && (isalnum((unsigned char)*c) || *c == '_'); c++) name[length++] = (char)tolower(*c);
    name[length] = '\0';
    if (*c) continue;
    CompareName(lookup, lookup->typed, name);
    for (const char *end_words = name; lookup->ours && !*lookup->longer && (end_words = strchr(end_words, '_'));)
      if (!strcasecmp(++end_words, lookup->typed)) memcpy(lookup->longer, name, sizeof(name));
    for (const char *start = lookup->typed; strchr(name, '_') && (start = strchr(start, '_'));) CompareName(lookup, ++start, name);
  }
}

static int ScanObject(struct dl_phdr_info *object, size_t size, void *ctx)
{
  Lookup     *lookup = ctx;
  const char *slash = strrchr(object->dlpi_name, '/'), *file = slash ? slash + 1 : object->dlpi_name;

  (void)size;
  lookup->ours = !*file || strstr(file, "hchol") ? PETSC_TRUE : PETSC_FALSE;
  for (int i = 0; i < object->dlpi_phnum && (lookup->ours || strstr(file, "petsc")); i++) {
    const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
    const char *start         = (const char *)(object->dlpi_addr + segment->p_vaddr); // NOLINT(performance-no-int-to-ptr)

    if (segment->p_type == PT_LOAD && segment->p_flags & PF_R && !(segment->p_flags & PF_W))
      ScanStrings(lookup, start, start + segment->p_filesz);
  }
  return lookup->known;
}

/* For -name=value and --name, the nearest name is that without the extras. */
static Lookup LookUp(const char typed[])
{
  char   bare[NAME_BYTES];
  Lookup lookup = {.typed = bare, .penalty = INT_MAX};

  (void)snprintf(bare, sizeof(bare), "%.*s", (int)strcspn(typed + (*typed == '-'), "="), typed + (*typed == '-'));
  (void)dl_iterate_phdr(ScanObject, &lookup);
  if (lookup.known && strcmp(bare, typed) != 0) {
    lookup.known = PETSC_FALSE;
    (void)snprintf(lookup.nearest, sizeof(lookup.nearest), "%s", bare);
  }
  lookup.typed = NULL;
  return lookup;
}

/* Before the work, for a name that no code has. It is an error if it is close to one, and else may be meant for another program. */
PetscErrorCode OptionsCheckSpelling(void)
{
  PetscInt  count;
  char    **names, **values;
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++) {
    const Lookup lookup = LookUp(names[i]);
    const char  *value  = strchr(names[i], '=');
    char         option[PETSC_MAX_PATH_LEN];

    if (lookup.known) continue;
    PetscCheck(!*lookup.nearest, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "Unknown option -%s; did you mean -%s%s%s?", names[i],
               lookup.nearest, value ? " " : "", value ? value + 1 : "");
    if (*lookup.longer) PetscCall(Warn("the option -%s is unknown, and was not used; did you mean -%s?", names[i], lookup.longer));
    else PetscCall(Warn("the option -%s is unknown, and was not used; --help lists the options", names[i]));
    PetscCall(PetscSNPrintf(option, sizeof(option), "-%s", names[i]));
    PetscCall(PetscOptionsHasName(NULL, NULL, option, &given)); /* which marks it as read, so that this is the only warning */
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
