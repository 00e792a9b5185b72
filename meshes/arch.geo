// An artery that bends, gives off a branch and then narrows, in millimetres. Its ends are open.
// arch.stl is made by  gmsh -2 -bin arch.geo -o arch.stl
SetFactory("OpenCASCADE");
Cylinder(1) = {11, -9, 0, 0, 9, 0, 3};
Torus(2) = {0, 0, 0, 11, 3, Pi / 2};
Cone(3) = {0, 11, 0, -5, 0, 0, 3, 1.8};
Cone(4) = {-5, 11, 0, -6, 0, 0, 1.8, 2.5};
Cylinder(5) = {-11, 11, 0, -12, 0, 0, 2.5};
Cylinder(6) = {7.78, 7.78, 0, 4, 13, 0, 1.8};
BooleanUnion(7) = {Volume{1}; Delete;}{Volume{2:6}; Delete;};

wall() = Abs(Boundary{Volume{7};});
wall() -= Surface In BoundingBox{7, -9.1, -4, 15, -8.9, 4};
wall() -= Surface In BoundingBox{-23.1, 8, -3, -22.9, 14, 3};
wall() -= Surface In BoundingBox{9, 19, -2, 15, 23, 2};
Physical Surface("wall") = {wall()};
Mesh.MeshSizeMax = 0.9;
