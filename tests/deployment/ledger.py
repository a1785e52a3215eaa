"""Following the progress of a command that is being disturbed."""

from tests.deployment.processes import wait_for


class Ledger:
    """What was seen to be done must stay so, untouched."""

    def __init__(self, workload, output):
        self.workload, self.output, self.seen, self.redone = workload, output, {}, set()

    def look(self):
        for task, time_done in self.workload.finished(self.output).items():
            if self.seen.setdefault(task, time_done) != time_done:
                self.redone.add(task)
        return len(self.seen)

    def await_progress(self, command):
        before = self.look()
        wait_for(lambda: self.look() > before, "one more task", command)
