"""From a method's answer to a result that we stand behind: timed, checked and challenged."""

from instances.judging.answers import PROOF_TOLERANCE, STATUSES, Answer, Answers, judge, judge_each
from instances.judging.feasibility import (
    is_feasible_within,
    result_before_solving,
    result_without_solving,
)
from instances.judging.method import (
    Algorithm,
    Batch,
    Choice,
    IsLate,
    Method,
    allocate_for_each,
    choose_for_each,
)
from instances.judging.refutation import TOLERANCE, challenged, cross_examined
from instances.judging.result import Claim, Result, Status, describe_front_ends
from instances.judging.result_html import results_as_html
from instances.judging.runner import answers_of, run, warm_up
