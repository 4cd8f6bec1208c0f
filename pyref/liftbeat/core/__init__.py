"""The cffi binding of the C core, with the call shapes of `liftbeat.reference`."""
