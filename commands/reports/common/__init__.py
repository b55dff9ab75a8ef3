"""What many reports share: arguments as people type them, findings in words, and who may see what."""
