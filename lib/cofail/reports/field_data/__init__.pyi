from .kinds import findings_of, records_of

__all__ = ["findings_of", "records_of"]
