"""The unit in which local search counts its work: a step is about one arc visited."""

from covercut.runtime.tasks import TASK_WORK

STEP_WORK = 6  # the scheduler's units of work, each about a nanosecond, in one step
TASK_STEPS = TASK_WORK // STEP_WORK
