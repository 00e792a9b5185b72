// A beam of 10 by 1 by 1 mm. Mesh with: gmsh -3
DefineConstant[n = 4];  // the cells across
Point(1) = {0, 0, 0};
Extrude {10, 0, 0} { Point{1}; Layers{10 * n}; }
Extrude {0, 1, 0} { Curve{1}; Layers{n}; Recombine; }
Extrude {0, 0, 1} { Surface{5}; Layers{n}; Recombine; }
e = 1e-4;
Physical Volume("beam") = {1};
Physical Surface("root") = Surface In BoundingBox{-e, -e, -e, e, 2, 2};
Physical Surface("bottom") = {5};
