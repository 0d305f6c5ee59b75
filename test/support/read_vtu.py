"""Opens a .vtu file with VTK's own reader, and prints what it finds as JSON."""
import json
import sys

from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
sizes = vtkCellSizeFilter()
sizes.SetInputConnection(reader.GetOutputPort())
sizes.SetComputeSum(True)
sizes.Update()
grid = sizes.GetOutput()
data = grid.GetPointData()
picked = range(0, grid.GetNumberOfPoints(), 37)
print(json.dumps({
    "measure": sum(grid.GetFieldData().GetArray(name).GetValue(0) for name in ("Length", "Area", "Volume")),
    "points": [grid.GetPoint(i) for i in picked],
    **{data.GetArrayName(k): [data.GetArray(k).GetTuple(i) for i in picked] for k in range(data.GetNumberOfArrays())},
}))
