// A flap that stands across a channel, in metres. Mesh with: gmsh -2
DefineConstant[h = 0.04];  // the cells' size at the flap
Point(1) = {-3, 0, 0, 6 * h};  Point(2) = {-0.05, 0, 0, h}; Point(3) = {-0.05, 1, 0, h / 2};
Point(4) = {0.05, 1, 0, h / 2}; Point(5) = {0.05, 0, 0, h};  Point(6) = {3, 0, 0, 6 * h};
Point(7) = {3, 4, 0, 6 * h};   Point(8) = {-3, 4, 0, 6 * h};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Line(9) = {5, 2};
Curve Loop(1) = {1:8}; Curve Loop(2) = {2, 3, 4, 9};
Plane Surface(1) = {1}; Plane Surface(2) = {2};
Physical Curve("inlet") = {8};       Physical Curve("outlet") = {6};
Physical Curve("walls") = {1, 5, 7}; Physical Curve("root") = {9};
Physical Surface("fluid") = {1};     Physical Surface("flap") = {2};
