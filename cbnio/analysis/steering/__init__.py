"""With what time course do these controls, or a few chosen ones, reach a target?"""
