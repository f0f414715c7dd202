// The crankshaft of a parallel twin with its throws half a turn apart, in millimetres. Its axis is x.
SetFactory("OpenCASCADE");

throw    = 36; // from the axis to a crank pin
journal  = 22; // radii
pin      = 18;
cheek    = 26;
weight   = 54;
web      = 16; // lengths along the axis
bearing  = 30;
pitch    = 2 * (web + bearing);

// A web and its counterweight from x on, with the pin towards z = side * throw.
Macro Web
  p = newp;
  Point(p + 0) = {x, 0, 0};
  Point(p + 1) = {x, 0, side * throw};
  Point(p + 2) = {x, cheek, side * throw};
  Point(p + 3) = {x, 0, side * (throw + cheek)};
  Point(p + 4) = {x, -cheek, side * throw};
  Point(p + 5) = {x, -cheek - 4, side * 4};
  Point(p + 6) = {x, -weight * Cos(Pi / 10), -side * weight * Sin(Pi / 10)};
  Point(p + 7) = {x, weight * Cos(Pi / 10), -side * weight * Sin(Pi / 10)};
  Point(p + 8) = {x, cheek + 4, side * 4};
  c = newc;
  Circle(c + 0) = {p + 2, p + 1, p + 3};
  Circle(c + 1) = {p + 3, p + 1, p + 4};
  Line(c + 2)   = {p + 4, p + 5};
  Line(c + 3)   = {p + 5, p + 6};
  Circle(c + 4) = {p + 6, p + 0, p + 7};
  Line(c + 5)   = {p + 7, p + 8};
  Line(c + 6)   = {p + 8, p + 2};
  loop = newll;
  Curve Loop(loop) = {c : c + 6};
  face = news;
  Plane Surface(face) = {loop};
  Extrude {web, 0, 0} { Surface{face}; }
  Delete { Point{p, p + 1}; }
Return

For k In {0 : 1}
  side = 1 - 2 * k;
  x    = k * pitch + bearing;
  Call Web;
  Cylinder(newv) = {x + web, 0, side * throw, bearing, 0, 0, pin};
  x += web + bearing;
  Call Web;
EndFor

For k In {0 : 2}
  Cylinder(newv) = {k * pitch, 0, 0, bearing, 0, 0, journal};
EndFor
Cylinder(newv) = {-40, 0, 0, 40, 0, 0, 14};                 // the nose, for the pulley
Cylinder(newv) = {2 * pitch + bearing, 0, 0, 10, 0, 0, 40}; // the flange, for the flywheel

parts() = Volume{:};
BooleanUnion{ Volume{parts(0)}; Delete; }{ Volume{parts({1 : #parts() - 1})}; Delete; }

Mesh.MeshSizeMin = 6.4;
Mesh.MeshSizeMax = 6.4;
