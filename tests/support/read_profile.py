"""Prints the distance from the x axis, and the velocity along it, at the last field's nodes."""
import json
import math
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

series = Path(sys.argv[1])
last = list(ElementTree.parse(series).iter("DataSet"))[-1]
reader = vtkXMLGenericDataObjectReader()
reader.SetFileName(str(series.parent / last.attrib["file"]))
reader.Update()
grid = reader.GetOutput()
velocity = grid.GetPointData().GetArray("velocity")
print(json.dumps([[math.hypot(*grid.GetPoint(node)[1:]), velocity.GetComponent(node, 0)]
                  for node in range(grid.GetNumberOfPoints())]))
