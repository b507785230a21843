"""The schema, the page that shows it, and the answer to any other path under /api/."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.generators import SchemaGenerator
from rest_framework.authentication import SessionAuthentication
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from exchange.api.authentication import Bearer
from participants import http


class Schema(APIView):
    # The docs page fetches it, so this one view takes a sign-in too.
    authentication_classes = [Bearer, SessionAuthentication]
    schema = None

    def get(self, request: Request) -> Response:
        return Response(SchemaGenerator().get_schema(public=True))


@csrf_exempt
def docs(request: http.Request) -> HttpResponse:
    if request.method not in ("GET", "HEAD"):
        refusal = {"detail": "This page can only be read.", "errors": {}}
        return JsonResponse(refusal, status=405, headers={"Allow": "GET, HEAD"})
    return render(request, "api/docs.html")


class Unknown(APIView):
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise NotFound("There is no such path. Paths end with a slash, and /api/docs/ lists them.")
