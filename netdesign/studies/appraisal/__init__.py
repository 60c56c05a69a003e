"""Appraisal: a scheme against its baseline, in money, year by year."""

from netdesign.studies.appraisal.result import AppraisalResult
from netdesign.studies.appraisal.study import appraise

__all__ = ["AppraisalResult", "appraise"]
