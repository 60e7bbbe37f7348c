// The source of the meshes beside it, each of which is one coarse block of quadratic elements:
//   gmsh block.geo -DIMENSION -setnumber dimension DIMENSION -setnumber cubes 0|1 -setnumber incomplete 0|1 -o SHAPE.msh
DefineConstant[dimension = 3, cubes = 1, incomplete = 0];
Point(1) = {0, 0, 0};
line[] = Extrude {3, 0, 0} {Point{1}; Layers{1};};
If (cubes)
  face[] = Extrude {0, 2, 0} {Line{line[1]}; Layers{1}; Recombine;};
  Extrude {0, 0, 1} {Surface{face[1]}; Layers{1}; Recombine;}
Else
  face[] = Extrude {0, 2, 0} {Line{line[1]}; Layers{1};};
  Extrude {0, 0, 1} {Surface{face[1]}; Layers{1};}
EndIf
If (dimension == 3)
  Physical Volume("block") = {1};
Else
  Physical Surface("block") = {face[1]};
EndIf
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = incomplete;
