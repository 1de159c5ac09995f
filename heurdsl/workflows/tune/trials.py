"""Runs the rule alone on an instance under other values of some params. The code stays as it was compiled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import RunError
from heurdsl.model import types as t
from heurdsl.model.tree import Variable, reads
from heurdsl.native import Flag, Instance, Processor
from heurdsl.native.kernel.machine import Score
from heurdsl.search.standard import Search
from heurdsl.workflows.tune import kernel

Points = NDArray[np.float64]  # a row for each try, and a column for each varied param
Scores = NDArray[np.void]
SCORE = np.dtype(Score)
FAILED = -1  # as `Score.stuck`: the spec met a fault, such as a division by zero


class Trial:
    """One thread's processor for one instance."""

    def __init__(self, instance: Instance, flag: Flag, varied: Sequence[str]) -> None:
        model, offsets = instance.model, instance.program.layout.offsets
        declared = {param.name: param for param in model.params}
        params = [declared[name] for name in varied]
        changed: list[Variable] = [*params]
        self._constants: list[int] = []
        for number, let in enumerate(model.constants):
            if not reads([let]).isdisjoint(changed):
                changed.append(let.variable)
                self._constants.append(number)
        self._cells = np.array([offsets[variable] // 8 for variable in changed], np.int64)
        self._is_whole = np.array([param.type != t.FLOAT for param in params], bool)
        self._processor, self._tree = Processor(instance, flag), Search(width=1, branches=1)
        # Constants live in the state of the machine that made them, so it cannot be the one that searches.
        self._maker = Processor(instance, flag) if self._constants else None
        self.fault: RunError | None = None  # the latest

    def scores(self, points: Points) -> Scores:
        scores, words = np.zeros(len(points), SCORE), np.array(points, order="C").view(np.int64)
        words[:, self._is_whole] = points[:, self._is_whole]
        if self._maker is None:
            self._construct(words, scores)
            return scores
        for i in range(len(points)):
            try:
                self._construct(self._with_constants(self._maker, words[i]), scores[i : i + 1])
            except RunError as fault:
                scores["stuck"][i], self.fault = FAILED, fault
        return scores

    def _with_constants(self, maker: Processor, words: NDArray[np.int64]) -> NDArray[np.int64]:
        maker.run(kernel.forget)
        maker.cells[self._cells[: len(words)]] = words
        for number in self._constants:
            maker.enter("setup", number)
        return maker.cells[self._cells]

    def _construct(self, words: NDArray[np.int64], scores: Scores) -> None:
        batch = kernel.Batch()
        for native, array in ((batch.cells, self._cells), (batch.words, words), (batch.scores, scores)):
            native.data, native.size = array.ctypes.data, len(array)
        while batch.done < len(scores):
            try:
                self._processor.run(kernel.construct, self._tree, batch)
            except RunError as fault:
                scores["stuck"][batch.done], self.fault = FAILED, fault
                batch.done += 1
