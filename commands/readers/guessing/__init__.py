"""The guesser, which proposes a recipe for a table or asks a question. It reads no fact itself."""
