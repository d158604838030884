"""The common steps, for calls from Python. Each is compiled when it is first called."""

from hybrid_rcpsp.kernels.jit import kernel
from hybrid_rcpsp.kernels.lists import biased_order, random_order
from hybrid_rcpsp.kernels.ordering import order_of, restore_precedence
from hybrid_rcpsp.kernels.parallel import decode_parallel
from hybrid_rcpsp.kernels.serial import decode, justify

call_biased_order = kernel(biased_order)
call_decode = kernel(decode)
call_decode_parallel = kernel(decode_parallel)
call_justify = kernel(justify)
call_order_of = kernel(order_of)
call_random_order = kernel(random_order)
call_restore_precedence = kernel(restore_precedence)
