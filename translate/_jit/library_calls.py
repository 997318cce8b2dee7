"""The machine code through which a kernel calls a function of an AMPL library, point by point."""

import functools
from typing import Any

# `call` holds five addresses: the function, its argument list, the real arguments in that, where a
# derivative is returned (or null), and where an error is. No library need be safe in threads, so
# one lock serves them all. An argument that is NaN, an error, or an infinite result gives NaN.
_SOURCE = """
@lock = internal global i32 0
define void @serve(ptr %call, ptr %terms, i64 %count, ptr %memory, i64 %width, i64 %target,
                   i64 %points) {
entry:
  %parts = load [5 x ptr], ptr %call
  %function = extractvalue [5 x ptr] %parts, 0
  %list = extractvalue [5 x ptr] %parts, 1
  %reals = extractvalue [5 x ptr] %parts, 2
  %derivative = extractvalue [5 x ptr] %parts, 3
  %error = extractvalue [5 x ptr] %parts, 4
  br label %wait
wait:
  %was = atomicrmw xchg ptr @lock, i32 1 acquire
  %ours = icmp eq i32 %was, 0
  br i1 %ours, label %points.next, label %wait
points.next:
  %point = phi i64 [0, %wait], [%following, %store]
  %more = icmp slt i64 %point, %points
  br i1 %more, label %arguments.next, label %done
arguments.next:
  %k = phi i64 [0, %points.next], [%k.next, %copy]
  %lacking = icmp slt i64 %k, %count
  br i1 %lacking, label %copy, label %evaluate
copy:
  %term.at = getelementptr i64, ptr %terms, i64 %k
  %term = load i64, ptr %term.at
  %row = mul i64 %term, %width
  %offset = add i64 %row, %point
  %from = getelementptr double, ptr %memory, i64 %offset
  %argument = load double, ptr %from
  %to = getelementptr double, ptr %reals, i64 %k
  store double %argument, ptr %to
  %k.next = add i64 %k, 1
  %defined = fcmp ord double %argument, 0.0
  br i1 %defined, label %arguments.next, label %store
evaluate:
  store ptr null, ptr %error
  %value = call double %function(ptr %list)
  %message = load ptr, ptr %error
  %fine = icmp eq ptr %message, null
  %plain = icmp eq ptr %derivative, null
  %safe = select i1 %plain, ptr %call, ptr %derivative
  %slope = load double, ptr %safe
  %wanted = select i1 %plain, double %value, double %slope
  %zero = fsub double %wanted, %wanted
  %finite = fcmp ord double %zero, 0.0
  %good = and i1 %fine, %finite
  %checked = select i1 %good, double %wanted, double 0x7FF8000000000000
  br label %store
store:
  %result = phi double [0x7FF8000000000000, %copy], [%checked, %evaluate]
  %target.row = mul i64 %target, %width
  %target.offset = add i64 %target.row, %point
  %out = getelementptr double, ptr %memory, i64 %target.offset
  store double %result, ptr %out
  %following = add i64 %point, 1
  br label %points.next
done:
  store atomic i32 0, ptr @lock release, align 4
  ret void
}
"""


@functools.cache
def _engine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_default_triple().create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(_SOURCE), machine)
    engine.finalize_object()
    return engine


def library_entry() -> int:
    return int(_engine().get_function_address("serve"))
