// A vessel with a bulge, in unstructured triangles that are finest at the wall.
// A negative height makes a stenosis:  gmsh -2 -setnumber height -0.2 bulge.geo
DefineConstant[ length = 6, radius = 0.5, height = 0.25, fine = 0.04, coarse = 0.2 ];

Point(1) = {0, 0, 0, coarse};
Point(2) = {length, 0, 0, coarse};
For i In {0 : 40}
  x = length * i / 40;
  Point(10 + i) = {x, radius + height * Exp(-((x - length / 2) / (length / 8))^2), 0, fine};
EndFor
Line(1) = {1, 2};
Line(2) = {2, 50};
Spline(3) = {10 : 50};
Line(4) = {10, 1};
Curve Loop(1) = {1, 2, -3, 4};
Plane Surface(1) = {1};

Physical Curve("axis") = {1};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3};
Physical Curve("inlet") = {4};
Physical Surface("fluid") = {1};
