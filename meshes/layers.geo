// An artery with two layers in its wall, for wall.model = "solid". In millimetres.
// gmsh -2 layers.geo
DefineConstant[ length = 20, radius = 3, media = 0.4, adventitia = 0.3, size = 0.3 ];
heights[] = {0, radius, radius + media, radius + media + adventitia};
For i In {0:3}
  Point(2 * i + 1) = {0, heights[i], 0, size};
  Point(2 * i + 2) = {length, heights[i], 0, size};
  Line(i + 1) = {2 * i + 1, 2 * i + 2};
EndFor
For i In {1:3}
  Line(10 + i) = {2 * i - 1, 2 * i + 1};
  Line(20 + i) = {2 * i, 2 * i + 2};
  Curve Loop(i) = {i, 20 + i, -(i + 1), -(10 + i)};
  Plane Surface(i) = {i};
EndFor
Physical Curve("axis") = {1};
Physical Curve("wall") = {2};
Physical Curve("inlet") = {11};
Physical Curve("outlet") = {21};
Physical Surface("fluid") = {1};
Physical Surface("media") = {2};
Physical Surface("adventitia") = {3};
