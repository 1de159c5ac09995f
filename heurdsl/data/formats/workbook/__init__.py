"""Workbooks: .xlsx, .xls and .ods."""

from heurdsl.data.formats.workbook.book import is_workbook as recognises
from heurdsl.data.formats.workbook.choice import offer_sheets as read

__all__ = ["read", "recognises"]
