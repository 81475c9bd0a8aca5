"""The files of Curtois and Qu's shift scheduling benchmark."""
