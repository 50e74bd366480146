from .claims import are_the_papers, paper_claims, printed_table
from .models import outputs_by_state

__all__ = ["are_the_papers", "outputs_by_state", "paper_claims", "printed_table"]
