"""How transformers degrade and fail: the catalogue, fault trees and FMEA worksheets."""
