// An artery that bends by a right angle and gives off a side branch, in millimetres.
SetFactory("OpenCASCADE");
DefineConstant[size = 0.7];
Cylinder(1) = {10, -10, 0, 0, 10, 0, 2.5};
Torus(2) = {0, 0, 0, 10, 2.5, Pi / 2};
Cylinder(3) = {0, 10, 0, -12, 0, 0, 2.5};
Cylinder(4) = {7.07, 7.07, 0, 6, 10, 0, 1.6};
BooleanUnion(5) = {Volume{1}; Delete;}{Volume{2, 3, 4}; Delete;};

inlet() = Surface In BoundingBox{7, -10.1, -3, 13, -9.9, 3};
main() = Surface In BoundingBox{-12.1, 7, -3, -11.9, 13, 3};
side() = Surface In BoundingBox{11, 15, -2, 15, 19, 2};
wall() = Abs(Boundary{Volume{5};});
wall() -= {inlet(), main(), side()};
Physical Surface("inlet") = {inlet()};
Physical Surface("main") = {main()};
Physical Surface("side") = {side()};
Physical Surface("wall") = {wall()};
Physical Volume("fluid") = {5};
Mesh.MeshSizeMax = size;
