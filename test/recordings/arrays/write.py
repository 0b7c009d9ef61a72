"""Writes the files beside it with NumPy and SciPy. Sample (pulse, gate) is 10·pulse + gate − j·pulse."""
import numpy as np
from scipy.io import savemat

pulse, gate = np.mgrid[0:8, 0:3]
iq = 10 * pulse + gate - 1j * pulse

np.save("pulses-by-gates.npy", iq.astype("<c8"))
np.save("gates-by-pulses.npy", np.ascontiguousarray(iq.T).astype(">c16"))
np.save("fortran.npy", np.asfortranarray(iq).astype("<c8"))
np.save("pairs.npy", np.stack([iq.real, iq.imag], axis=-1).astype("<f4"))
savemat("plain.mat", {"note": "text", "prf": 1000.0, "iq": iq.T})
savemat("two.mat", {"other": 2 * iq, "iq": iq.astype("c8")}, do_compression=True)
