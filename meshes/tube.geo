// A straight vessel in structured quadrilaterals that thin towards the wall.
//   gmsh -2 tube.geo                      writes tube.msh
//   gmsh -2 -setnumber quads 0 tube.geo   the same in triangles
DefineConstant[ length = 6, radius = 0.5, along = 48, across = 8, growth = 1.43, quads = 1 ];

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, radius, 0};
Point(4) = {0, radius, 0};
Line(1) = {1, 2};
Line(2) = {3, 2};
Line(3) = {4, 3};
Line(4) = {4, 1};
Curve Loop(1) = {1, -2, -3, 4};
Plane Surface(1) = {1};

Transfinite Curve{1, 3} = along + 1;
Transfinite Curve{2, 4} = across + 1 Using Progression growth;
Transfinite Surface{1};
If (quads)
  Recombine Surface{1};
EndIf

Physical Curve("axis") = {1};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3};
Physical Curve("inlet") = {4};
Physical Surface("fluid") = {1};
