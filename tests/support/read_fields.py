"""Reads every file of a ParaView series with VTK, and prints what the last one holds as JSON."""
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

messages = vtkStringOutputWindow()
vtkOutputWindow.SetInstance(messages)
series = Path(sys.argv[1])
times = []
for entry in ElementTree.parse(series).iter("DataSet"):
    file = series.parent / entry.get("file")
    reader = (vtkXMLPUnstructuredGridReader if file.suffix == ".pvtu"
              else vtkXMLUnstructuredGridReader)()
    reader.SetFileName(str(file))
    reader.Update()
    times.append(float(entry.get("timestep")))

integrals = vtkIntegrateAttributes()
integrals.SetInputConnection(reader.GetOutputPort())
integrals.Update()
totals = {}
for data in (integrals.GetOutput().GetPointData(), integrals.GetOutput().GetCellData()):
    for index in range(data.GetNumberOfArrays()):
        totals[data.GetArrayName(index)] = data.GetArray(index).GetTuple(0)
json.dump({"messages": messages.GetOutput(), "times": times, "integrals": totals,
           "cells": reader.GetOutput().GetNumberOfCells()}, sys.stdout)
