"""Sends a file of complex floats through GNU Radio into a ZeroMQ sink on loopback, tagged as a USRP would tag it."""
import sys

import pmt
from gnuradio import blocks, gr, zeromq

path, kind, rate, frequency = sys.argv[1], sys.argv[2], float(sys.argv[3]), float(sys.argv[4])


def tag(key, value):
    return gr.tag_utils.python_to_tag((0, pmt.intern(key), value, pmt.intern("radio")))


tags = [
    tag("rx_time", pmt.make_tuple(pmt.from_uint64(1_700_000_000), pmt.from_double(0.25))),
    tag("rx_rate", pmt.from_double(rate)),
    tag("rx_freq", pmt.from_double(frequency)),
    tag("weights", pmt.init_c32vector(2, [1j, 2])),
]
samples = memoryview(open(path, "rb").read()).cast("f")
source = blocks.vector_source_c([complex(i, q) for i, q in zip(samples[::2], samples[1::2])], True, 1, tags)
throttle = blocks.throttle(gr.sizeof_gr_complex, rate)
sink = (zeromq.push_sink if kind == "push" else zeromq.pub_sink)(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*", 100, kind == "push")
graph = gr.top_block()
graph.connect(source, throttle, sink)
graph.start()
print(sink.last_endpoint(), flush=True)
graph.wait()
