"""Native code fits the stack that it runs on, whatever the host gives its threads."""

from tests.native.capped import run_capped

SOLVE = """
import sys, threading, heurdsl
threading.stack_size(512 * 1024)
problem = heurdsl.compile(sys.stdin.read())
print(*problem.solve(strategy="greedy").objective)
print(*problem.solve(strategy="paper", evaluations=4, threads=2).objective, threading.stack_size())
"""


def test_the_deepest_recursion_of_a_large_function_on_small_stacks():
    lines = "".join(f"total = (total + n * {i}) % 997\n" for i in range(300))
    spec = f"""
fn f(n) -> int {{
    let total = 0 if n == 0 else f(n - 1)
    {lines}
    return total
}}
alphabet pick(k in range(2)) once {{ heuristic f(98 + k) }}
minimize f(97 + step)
"""
    done = run_capped("-c", SOLVE, input=spec)
    expected = str(sum(range(100)) * sum(range(300)) % 997)
    assert (done.returncode, done.stdout.split()) == (0, [expected, expected, str(512 * 1024)]), done.stderr
