"""Solves an exported system with PETSc, on any number of ranks:

    knotwork export problem.json --out system --format petsc
    mpirun -n 4 /usr/bin/python3 solve-with-petsc.py system     # PETSc options may follow
    knotwork import problem.json system/solution.petsc --out result.vtu
"""
import glob
import os
import sys

# Debian's petsc4py is only on the path by itself if PETSc's development package is installed too.
sys.path += glob.glob("/usr/lib/petscdir/petsc3*/*-real/lib/python3/dist-packages")

import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc


def viewer(name, mode="r"):
    return PETSc.Viewer().createBinary(os.path.join(sys.argv[1], name), mode)


stiffness = PETSc.Mat().load(viewer("stiffness.petsc"))
solution, load = stiffness.createVecs()
load.load(viewer("load.petsc"))

# Algebraic multigrid wants the rigid-body modes, orthonormal.
modes, source = [], viewer("rigid-modes.petsc")
for _ in range(os.path.getsize(os.path.join(sys.argv[1], "rigid-modes.petsc")) // (8 + 8 * load.size)):
    mode = load.duplicate().load(source)
    length = mode.norm()
    for earlier in modes:
        mode.axpy(-mode.dot(earlier), earlier)
    if mode.normalize() > 1e-6 * length:
        modes.append(mode)
stiffness.setNearNullSpace(PETSc.NullSpace().create(vectors=modes))

solver = PETSc.KSP().create()
solver.setOperators(stiffness)
solver.setType("cg")
solver.getPC().setType("gamg")
solver.setTolerances(rtol=1e-10)
solver.setFromOptions()
solver.solve(load, solution)
if solver.getConvergedReason() <= 0:
    sys.exit(f"no convergence: reason {solver.getConvergedReason()}")
solution.view(viewer("solution.petsc", "w"))
PETSc.Sys.Print(f"{solver.its} iterations on {PETSc.COMM_WORLD.size} ranks")
