import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from reading import HOLE, PLANE, VOLUME, assert_reads, assert_refuses


def save_7_3(name, contents):
    def write(group, items):
        for key, value in items.items():
            if isinstance(value, dict):
                write(group.create_group(key), value)
                continue
            kind = "char" if isinstance(value, str) else "double"
            value = np.atleast_2d(np.uint16(list(value.encode())) if kind == "char" else value)
            kind = "logical" if value.dtype == bool else kind
            group[key] = value.T.astype(np.uint8 if kind == "logical" else value.dtype)
            group[key].attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(name, "w", userblock_size=512) as file:
        write(file, contents)
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_7(name, contents):
    scipy.io.savemat(name, contents, do_compression=True)


@pytest.mark.parametrize("save", [scipy.io.savemat, save_7, save_7_3])
def test_versions(save):
    save("a.mat", {"rock": VOLUME, "dx": 0.5, "title": "Berea"})
    assert_reads("a.mat", VOLUME, note="'rock'")
    assert_reads("a.mat", VOLUME[:, 1], at={"axis1": 2})
    save("a.mat", {"pores": HOLE, "x": PLANE[0]})
    assert_refuses("a.mat", "among 'pores', 'x'")
    assert assert_reads("a.mat", HOLE, kind="field").data.dtype == bool
    assert_reads("a.mat", PLANE[0], variable="x")
    save("a.mat", {"scan": {"z": np.where(HOLE, np.nan, PLANE), "dx": 2.0}})
    assert_reads("a.mat", PLANE, HOLE, note="'scan.z'")
    save("a.mat", {"z": PLANE + 1j})
    assert_refuses("a.mat", "real numbers")


def test_version_4_and_sparse():
    scipy.io.savemat("old.mat", {"z": PLANE}, format="4")
    scipy.io.savemat("sparse.mat", {"z": scipy.sparse.csc_array(HOLE * 2.0)})
    assert_reads("old.mat", PLANE)
    assert_reads("sparse.mat", HOLE * 2.0)
    scipy.io.savemat("huge.mat", {"z": scipy.sparse.csc_array((10**6, 10**4))})
    assert_refuses("huge.mat", "at most 4096 MiB")
