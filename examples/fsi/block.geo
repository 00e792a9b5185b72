// A quarter of a block that is pressed on a part of its top, in mm. Mesh with: gmsh -3
DefineConstant[n = 4, hexahedra = 1];  // the cells along half an edge
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 1, 0.5, 0.5};   Rectangle(2) = {0.5, 0, 1, 0.5, 0.5};
Rectangle(3) = {0, 0.5, 1, 0.5, 0.5}; Rectangle(4) = {0.5, 0.5, 1, 0.5, 0.5};
Coherence;
Transfinite Curve{:} = n + 1;
Transfinite Surface{:};
If (hexahedra)
  Recombine Surface{:};
  Extrude {0, 0, -1} { Surface{1:4}; Layers{2 * n}; Recombine; }
Else
  Extrude {0, 0, -1} { Surface{1:4}; Layers{2 * n}; }
EndIf
e = 1e-4;
Physical Volume("block") = Volume{:};
Physical Surface("top") = {1:4};
Physical Surface("load") = {1};
Physical Surface("planes") = {Surface In BoundingBox{-e, -e, -e, e, 2, 2},
                              Surface In BoundingBox{-e, -e, -e, 2, e, 2},
                              Surface In BoundingBox{-e, -e, -e, 2, 2, e}};
