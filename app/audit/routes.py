from app.access.guard import guarded_router

router = guarded_router("audit")
