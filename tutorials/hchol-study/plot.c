#include "plot.h"

/* In pixels. */
enum { WIDTH = 880, TOP = 70, LEFT = 78, PITCH = 430, BOX_WIDTH = 345, BOX_HEIGHT = 290, LEGEND_COLUMNS = 4, LEGEND_ROW = 22 };
enum { LEGEND_TOP = TOP + BOX_HEIGHT + 72, MAX_TICKS = 32 };

/* Okabe and Ito's colours, which colour-blind readers can tell apart. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};

/* An axis with its ticks, of which the first and the last are its ends, and the pixels of those ends. */
typedef struct {
  Scale     scale;
  int       count;
  PetscReal ticks[MAX_TICKS], from, to;
} Ruler;

static PetscReal Stretch(Scale scale, PetscReal value)
{
  return scale == SCALE_LOG ? log10(value) : scale == SCALE_ROOT ? sqrt(value) : value;
}

static PetscReal Pixel(const Ruler *ruler, PetscReal value)
{
  const PetscReal low = Stretch(ruler->scale, ruler->ticks[0]), high = Stretch(ruler->scale, ruler->ticks[ruler->count - 1]);

  return ruler->from + (ruler->to - ruler->from) * (Stretch(ruler->scale, value) - low) / (high - low);
}

/* The k-th of ..., 0.5, 1, 2, 5, 10, ..., where the 0-th is 1. */
static PetscReal RoundNumber(int k)
{
  const int decade = (int)floor(k / 3.0), digit = k - 3 * decade;

  return (digit == 0 ? 1 : digit == 1 ? 2 : 5) * pow(10, decade);
}

/* Ticks at round values that enclose the range. */
static Ruler MakeRuler(Scale scale, PetscReal low, PetscReal high, PetscReal from, PetscReal to)
{
  Ruler ruler = {.scale = scale, .from = from, .to = to};

  if (low > high) low = high = 1; /* no points */
  if (low == high) low /= 1.5, high = high > 0 ? 1.5 * high : 1;
  if (scale == SCALE_LOG && high < 100 * low) {
    int k = 3 * (int)floor(log10(low));

    while (RoundNumber(k + 1) <= low) k++;
    do ruler.ticks[ruler.count++] = RoundNumber(k);
    while (RoundNumber(k++) < high);
    return ruler;
  }
  const PetscReal first = Stretch(scale, low), last = Stretch(scale, high);
  int             k = scale == SCALE_LINEAR ? 3 * (int)floor(log10(last - first)) - 3 : 0;

  while (last - first > 8 * RoundNumber(k)) k++;
  const PetscReal step = RoundNumber(k), start = floor(first / step);

  for (; ruler.count <= ceil(last / step) - start; ruler.count++) {
    const PetscReal t = (start + ruler.count) * step;

    ruler.ticks[ruler.count] = scale == SCALE_LOG ? pow(10, t) : scale == SCALE_ROOT ? t * t : t;
  }
  return ruler;
}

static PetscBool Visible(const Plot *plot, int panel, Point p)
{
  return isfinite(Stretch(plot->x[panel].scale, p.x)) && isfinite(Stretch(plot->y[panel].scale, p.y)) ? PETSC_TRUE : PETSC_FALSE;
}

static void FindRange(const Plot *plot, int panel, Point *low, Point *high)
{
  *low  = (Point){INFINITY, INFINITY};
  *high = (Point){-INFINITY, -INFINITY};
  for (const Series *series = plot->series; series < plot->series + plot->count; series++)
    for (const Point *p = series->points[panel]; p < series->points[panel] + series->count; p++) {
      if (!Visible(plot, panel, *p)) continue;
      *low  = (Point){fmin(low->x, p->x), fmin(low->y, p->y)};
      *high = (Point){fmax(high->x, p->x), fmax(high->y, p->y)};
    }
}

static void DrawTick(Text *svg, const Ruler *ruler, PetscReal value, Point at, const char anchor[])
{
  const PetscReal exponent = round(log10(value));

  TextAdd(svg, "<text x='%.1f' y='%.1f' text-anchor='%s' font-size='12'>", at.x, at.y, anchor);
  if (ruler->scale == SCALE_LOG && ruler->ticks[0] < 1e-3 && ruler->ticks[1] > 9 * ruler->ticks[0])
    TextAdd(svg, "10<tspan dy='-5' font-size='9'>%s%g</tspan></text>\n", exponent < 0 ? "−" : "", fabs(exponent));
  else TextAdd(svg, "%g</text>\n", value);
}

static void DrawAxes(Text *svg, const Plot *plot, int panel, const Ruler *x, const Ruler *y)
{
  for (int i = 0; i < x->count; i++) {
    TextAdd(svg, "<path d='M%.1f %.1fV%.1f' stroke='#e4e4e4'/>\n", Pixel(x, x->ticks[i]), y->from, y->to);
    DrawTick(svg, x, x->ticks[i], (Point){Pixel(x, x->ticks[i]), y->from + 18}, "middle");
  }
  for (int i = 0; i < y->count; i++) {
    TextAdd(svg, "<path d='M%.1f %.1fH%.1f' stroke='#e4e4e4'/>\n", x->from, Pixel(y, y->ticks[i]), x->to);
    DrawTick(svg, y, y->ticks[i], (Point){x->from - 7, Pixel(y, y->ticks[i]) + 4}, "end");
  }
  TextAdd(svg, "<rect x='%.1f' y='%d' width='%d' height='%d' fill='none' stroke='#777'/>\n", x->from, TOP, BOX_WIDTH, BOX_HEIGHT);
  TextAdd(svg, "<text x='%.1f' y='%.1f' text-anchor='middle'>%s</text>\n", (x->from + x->to) / 2, y->from + 40, plot->x[panel].label);
  TextAdd(svg, "<text transform='translate(%.1f %.1f) rotate(-90)' text-anchor='middle'>%s</text>\n", x->from - 50, (y->from + y->to) / 2,
          plot->y[panel].label);
}

/* Through points in pixels. When the colours run out, they come again with hollow marks. */
static void DrawLine(Text *svg, const Plot *plot, PetscInt index, int count, const Point points[])
{
  const PetscInt palette = PETSC_STATIC_ARRAY_LENGTH(colours);
  const Style    style   = plot->series[index].style;
  const char    *colour  = colours[index % palette];

  TextAdd(svg, "<polyline fill='none' stroke='%s' %s points='", colour,
          style == STYLE_FITTED ? "stroke-width='1.5' stroke-dasharray='6 4'" : "stroke-width='2'");
  for (int i = 0; i < count; i++) TextAdd(svg, "%s%.1f,%.1f", i ? " " : "", points[i].x, points[i].y);
  TextAdd(svg, "'/>\n");
  for (int i = 0; i < count && style == STYLE_MEASURED; i++)
    TextAdd(svg, "<circle cx='%.1f' cy='%.1f' r='3.5' stroke='%s' stroke-width='1.5' fill='%s'/>\n", points[i].x, points[i].y, colour,
            index / palette % 2 ? "white" : colour);
}

static void DrawPanel(Text *svg, const Plot *plot, int panel)
{
  Point low, high;

  FindRange(plot, panel, &low, &high);
  const Ruler x = MakeRuler(plot->x[panel].scale, low.x, high.x, LEFT + panel * PITCH, LEFT + panel * PITCH + BOX_WIDTH);
  const Ruler y = MakeRuler(plot->y[panel].scale, low.y, high.y, TOP + BOX_HEIGHT, TOP);

  DrawAxes(svg, plot, panel, &x, &y);
  for (PetscInt s = 0; s < plot->count; s++) {
    const Point *points = plot->series[s].points[panel];
    Point        pixels[MAX_LIST];
    int          count = 0;

    for (const Point *p = points; p < points + plot->series[s].count; p++)
      if (Visible(plot, panel, *p)) pixels[count++] = (Point){Pixel(&x, p->x), Pixel(&y, p->y)};
    if (count) DrawLine(svg, plot, s, count, pixels);
  }
}

static void DrawLegend(Text *svg, const Plot *plot)
{
  for (int s = 0; s < plot->count; s++) {
    const int x = LEFT + s % LEGEND_COLUMNS * (WIDTH - LEFT) / LEGEND_COLUMNS, y = LEGEND_TOP + s / LEGEND_COLUMNS * LEGEND_ROW;

    DrawLine(svg, plot, s, 2, (const Point[]){{x, y - 4}, {x + 26, y - 4}});
    TextAdd(svg, "<text x='%d' y='%d' font-size='12'>%s</text>\n", x + 36, y, plot->series[s].label);
  }
}

PetscErrorCode PlotSave(const Plot *plot, const char path[])
{
  const int height = LEGEND_TOP + ((int)plot->count + LEGEND_COLUMNS - 1) / LEGEND_COLUMNS * LEGEND_ROW;
  Text      svg;

  PetscFunctionBeginUser;
  PetscCall(TextOpen(&svg));
  TextAdd(&svg, "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d'", WIDTH, height, WIDTH, height);
  TextAdd(&svg, " font-family='Helvetica, Arial, sans-serif' font-size='14' fill='#222'>\n");
  TextAdd(&svg, "<rect width='100%%' height='100%%' fill='white'/>\n");
  TextAdd(&svg, "<text x='%d' y='30' font-size='18' font-weight='bold'>%s</text>\n", LEFT, plot->title);
  TextAdd(&svg, "<text x='%d' y='52' font-size='13' fill='#555'>%s</text>\n", LEFT, plot->subtitle);
  for (int panel = 0; panel < PANELS; panel++) DrawPanel(&svg, plot, panel);
  DrawLegend(&svg, plot);
  TextAdd(&svg, "</svg>\n");
  PetscCall(TextSave(&svg, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
