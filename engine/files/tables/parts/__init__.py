"""Each part of a case, made from columns whose fields and measures are known."""
