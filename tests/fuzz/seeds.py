"""usage: seeds.py LOGS MAPS. Writes small logs and maps there, for the fuzzers to start from."""
import sys
import warnings
from pathlib import Path

import h5py
import healpy
import numpy as np
from astropy.io import fits, votable
from astropy.table import Table
from astropy.time import Time
from PIL import Image

warnings.simplefilter("ignore")
folder = Path(sys.argv[1])
times = 2461041.6 + np.arange(2) / 8
spectra = Table({
    "time": times, "wavelength": [[450.0, 650, 900]] * 2, "flux": [[0.2, 0.3, 0.4]] * 2,
    "flux_err": np.full((2, 3), 0.01, "f4"), "dq": [[0, 0, 0], [0, 4, 0]], "limit": [False] * 2,
    "object": ["b", "b"],
})
spectra["wavelength"].unit = "nm"
wide = Table({"time": Time(times, format="jd"), "b": [0.2, 0.3], "b_err": [0.01] * 2,
              "r": [1, 2], "r_err": [0.01] * 2, "source": ["x", "y"]})

spectra.write(folder / "spectra.ecsv", overwrite=True)
spectra.write(folder / "spectra.hdf5", path="visit", overwrite=True)
wide.write(folder / "records.hdf5", path="log", serialize_meta=True, overwrite=True)
for form in "tabledata", "binary2":
    votable.from_table(spectra).to_xml(str(folder / f"spectra-{form}.xml"), tabledata_format=form)

ragged = fits.BinTableHDU.from_columns([
    fits.Column("TIME", "D", array=times + 1), fits.Column("FLAG", "3X", array=np.zeros((2, 3))),
    *(fits.Column(name, "PD()", array=spectra[name].tolist()) for name in spectra.colnames[1:4]),
])
ragged.header["TIMESYS"] = "TCB"
tables = [fits.PrimaryHDU(), fits.table_to_hdu(spectra), ragged]
fits.HDUList(tables).writeto(folder / "spectra.fits", overwrite=True)

with h5py.File(folder / "columns.hdf5", "w") as file:
    for name in "time", "flux", "flux_err":
        file.create_dataset(name, data=spectra[name].data.T)
    file["wavelength"] = [0.45, 0.65, 0.9]
    file["source"] = ["x", "y"]
    file["time"].attrs.update(units="d", time_scale="tt", _FillValue=-1.0)

maps, classes = Path(sys.argv[2]), np.arange(12) % 5 // 3
(maps / "grid.txt").write_text("0 1 1\n1 0 0\n")
Image.fromarray(255 * classes.reshape(3, 4).astype("u1")).convert("RGB").save(maps / "grid.png")
healpy.write_map(maps / "classes.fits", classes, dtype="i2", nest=True, overwrite=True)
healpy.write_map(maps / "shares.fits", classes / 2, column_names=["sand"], overwrite=True)
