"""From a method's answer to a result that we stand behind: timed, checked and challenged."""

from instances.judging.algorithms import Algorithm, Batch, Choice, choose_for_each, run, warm_up
from instances.judging.answers import PROOF_TOLERANCE, Answer, judge, meets
from instances.judging.devices import DeviceAlgorithm, run_on_device
from instances.judging.feasibility import (
    feasibility_of,
    is_feasible_within,
    result_before_solving,
    result_without_solving,
)
from instances.judging.refutation import TOLERANCE, challenged, cross_examined
from instances.judging.result import Claim, Result, Status, describe_front_ends
from instances.judging.result_html import results_as_html
