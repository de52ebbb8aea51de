def update(space, step, settings, work):
    raise NotImplementedError
