"""Writes the arrays and workbooks beside it, which the tests read. It needs SciPy, h5py, hdf5storage and openpyxl.

Sample k holds the solution (k + 1) x / (1 + (k + 1) t) of Burgers' equation, plus (k + 1) t / 8 in its second cell.
"""

import datetime
import os
import zipfile
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import openpyxl
import scipy.io

os.chdir(Path(__file__).parent)
x, t = np.linspace(0.1, 0.9, 5), np.linspace(0, 0.3, 4)
slopes = np.arange(1.0, 4.0)[:, None, None]
exact = slopes * x / (1 + slopes * t[:, None])
tensor = exact + slopes * t[:, None] / 8 * (np.arange(5) == 1)
u = tensor[0]

np.savez("field.npz", x=x[:, None], t=t[:, None], usol=u.T, title="a run", phase=np.ones((4, 5)) * 1j)
np.savez("square.npz", x=x[:4], t=t, u=u[:, :4].T)
np.savez("two.npz", place=x, clock=t, mine=u, truth=exact[0])
np.save("field.npy", np.asfortranarray(u).astype(">f8"))
scipy.io.savemat("field.mat", {"x": x, "t": t, "u": u, "name": "run", "options": {"cfl": 0.5}})
with h5py.File("field.h5", "w", libver="latest") as file:
    file["x"] = x.astype(">f8")
    file["runs/1/time"] = t
    file["runs/1/u"] = u.T.astype(">f8")
    file["runs/1/loop"] = h5py.SoftLink("/nowhere")

np.save("set.npy", np.asfortranarray(tensor))
np.savez_compressed(
    "set.npz", x=x, t=t, u=tensor, sample=[7, 8, 9], a=[1.0, 2, 3], error_estimate=[0.0] * 3, about="{}"
)
zipfile.ZIP64_LIMIT = 0
np.savez("zip64.npz", x=x, t=t, u=tensor.transpose(1, 0, 2))
zipfile.ZIP64_LIMIT = (1 << 31) - 1
scipy.io.savemat("set.mat", {"x": x, "tspan": t, "input": tensor[:, 0], "output": tensor}, do_compression=True)
Path("set73.mat").unlink(missing_ok=True)
hdf5storage.savemat("set73.mat", {"x": x, "t": t, "u": tensor, "q": "text"}, store_python_metadata=False)
scipy.io.savemat("operator.mat", {"a": tensor[:, 0], "u": tensor[:, 3], "a_smooth": tensor[:, 0]}, do_compression=True)
with h5py.File("pdebench.h5", "w") as file:
    file["x-coordinate"] = x.astype("f4")
    file["t-coordinate"] = np.arange(5, dtype="f4") * np.float32(0.1)
    file.create_dataset("tensor", data=tensor.astype("f4"), chunks=(2, 3, 2), compression="gzip", shuffle=True)

with h5py.File("unwritten.h5", "w") as file:
    file["x"], file["t"] = x, t
    file.create_dataset("u", (3, 4, 5), "f8", chunks=(1, 4, 5))[0] = u
with h5py.File("huge.h5", "w") as file:
    file.create_dataset("u", (2, 1 << 30), "f8", chunks=(1, 1 << 10), compression="gzip")

columns = {"x": np.array([-1, 0, 300], ">i2"), "u": np.array([1, 200, 2], "u1")}
np.savez("table.npz", **columns)
scipy.io.savemat("table.mat", columns)
with h5py.File("table.h5", "w") as file:
    file.update(columns)

book = openpyxl.Workbook()
book.active.append(["Measured in", 2024])
sheets = {
    "Old": [["x", "u"], [0, 9], [1, 9]],
    "Core 7": [
        [],
        [None, "Core 7, second flood"],
        [None, "u (-)", "note", "x (m)"],
        [None, 1.234, "wet", 0],
        [],
        [None, "2.5", None, 1000],
    ],
    "Rain": [["time", "rain"], [0, 1], [2, 5]],
    "Dated": [["u", "m"], [0, 0], [1, datetime.date(2024, 1, 2)]],
}
for name, rows in sheets.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book["Old"].sheet_state = "hidden"
book.save("book.xlsx")
book = openpyxl.Workbook()
book.active["A1"], book.active["XFD1048576"] = 1, 2
book.save("corners.xlsx")
