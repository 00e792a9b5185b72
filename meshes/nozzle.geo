// The benchmark nozzle of the US Food and Drug Administration, in millimetres, with its sudden
// expansion at x = 0. nozzle.msh is made from it:  gmsh -2 -format msh22 nozzle.geo
// With  -setnumber refine 2  every cell is cut in four.
DefineConstant[ refine = 1 ];
cone = -40 - 4 / Tan(10 * Pi / 180);

Point(1) = {-100, 0, 0}; Point(2) = {cone, 0, 0}; Point(3) = {-40, 0, 0};
Point(4) = {0, 0, 0};    Point(5) = {300, 0, 0};
Point(6) = {-100, 6, 0}; Point(7) = {cone, 6, 0}; Point(8) = {-40, 2, 0};
Point(9) = {0, 2, 0};    Point(10) = {300, 3, 0};
Point(11) = {0, 6, 0};   Point(12) = {300, 6, 0};

// Along the flow.
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
Line(5) = {6, 7}; Line(6) = {7, 8}; Line(7) = {8, 9}; Line(8) = {9, 10}; Line(9) = {11, 12};
// Across it.
Line(10) = {1, 6}; Line(11) = {2, 7}; Line(12) = {3, 8}; Line(13) = {4, 9}; Line(14) = {5, 10};
Line(15) = {9, 11}; Line(16) = {10, 12};

For i In {1 : 4}
  Curve Loop(i) = {i, 10 + i, -(4 + i), -(9 + i)};
  Plane Surface(i) = {i};
EndFor
Curve Loop(5) = {8, 16, -9, -15};
Plane Surface(5) = {5};

// The cells shrink towards each corner, and towards the wall and the jet's edge.
Transfinite Curve{1, 5} = 8 * refine + 1 Using Progression 0.7^(1 / refine);
Transfinite Curve{2, 6} = 18 * refine + 1 Using Bump 0.2;
Transfinite Curve{3, 7} = 24 * refine + 1 Using Bump 0.08;
Transfinite Curve{4, 8, 9} = 40 * refine + 1 Using Progression 1.13^(1 / refine);
Transfinite Curve{10 : 13} = 7 * refine + 1 Using Progression 0.75^(1 / refine);
Transfinite Curve{14, 16} = 7 * refine + 1;
Transfinite Curve{15} = 7 * refine + 1 Using Progression 1.4^(1 / refine);
Transfinite Surface{:};
Recombine Surface{:};

Physical Curve("inlet") = {10};
Physical Curve("outlet") = {14, 16};
Physical Curve("axis") = {1 : 4};
Physical Curve("wall") = {5, 6, 7, 15, 9};
Physical Surface("fluid") = {1 : 5};
