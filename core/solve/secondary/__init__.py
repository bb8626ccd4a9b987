"""What every act gets on top of its plan: loose chains that follow through, and breathing."""
