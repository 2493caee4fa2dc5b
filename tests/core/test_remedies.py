"""A message's remedy is data, and its cause names no option."""

import pickle

import pytest

from ratewell import FileError, InputError, Message, MissingRatesError, RatesError, Remedy

ADD_UP = Remedy("add them up", "sum_by", "period")
WORDED = "two rows; to add them up, give --sum-by period"


@pytest.mark.parametrize("kind", [Message, FileError, InputError, RatesError, MissingRatesError])
def test_the_cause_and_remedy_stay_apart_even_from_another_process(kind):
    made = kind("two rows", remedies=[ADD_UP])
    for message in (made, pickle.loads(pickle.dumps(made))):
        assert (str(message), message.cause, message.remedies) == (WORDED, "two rows", (ADD_UP,))


@pytest.mark.parametrize("kind", [Message, FileError, InputError])
def test_a_message_that_is_passed_on_keeps_its_remedy_once(kind):
    passed_on = kind(Message("two rows", remedies=[ADD_UP]))
    assert (str(passed_on), passed_on.cause) == (WORDED, "two rows")


def test_a_place_goes_before_the_cause():
    placed = Message("two rows", "twice", remedies=[ADD_UP]).after("a.csv")
    assert (placed, placed.cause, placed.code) == (f"a.csv: {WORDED}", "a.csv: two rows", "twice")


def test_several_problems_keep_their_places_and_share_a_remedy():
    problems = [InputError("twice", name, remedies=[ADD_UP]).problems[0] for name in "ab"]
    error = InputError.of(problems)
    assert (error.cause, error.remedies) == ("a: twice; b: twice", (ADD_UP,))
    assert problems[0].reason == "twice; to add them up, give --sum-by period"


def test_the_terminal_quotes_a_users_header_and_words_a_flag_or_a_command():
    assert str(Remedy("read it", "column", "zone=Zone No")).endswith('--column "zone=Zone No"')
    assert str(Remedy("try", "example_rates")) == "to try, give --example-rates"
    looking = Remedy("see why", command="ratewell inspect a b")
    assert Message("No.", remedies=[looking]) == "No. To see why, run `ratewell inspect a b`."
