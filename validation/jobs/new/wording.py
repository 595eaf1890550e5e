"""What `new --from` made of the exports, as text."""

from scenarios.files.unanswered import UNANSWERED
from scenarios.proposing.proposal import Proposal
from validation.views.wording import counted


def proposal_text(proposal: Proposal, check: str) -> str:
    guesses = f"{proposal.guesses:,} guess{'es' * (proposal.guesses != 1)}"
    questions = counted(proposal.questions, "question")
    return "\n".join(
        [
            *(f"{table}: {role}." for table, role in proposal.tables),
            f"Wrote {', '.join(map(str, proposal.files))}.",
            f'It has {guesses} to read, and {questions} to answer, marked "{UNANSWERED}".',
            f"Next: {check}",
        ]
    )
