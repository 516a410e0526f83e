namespace ActorStorage.S3.Operations;

/// <summary>Which operation a request asks for. What the gateway does not do is refused, and never ignored.</summary>
internal static class Routes
{
    // S3 ignores query parameters that it does not know, so it takes a list to tell these from a plain get or put.
    private static readonly HashSet<string> UnsupportedSubresources =
    [
        "abac",
        "accelerate",
        "acl",
        "analytics",
        "annotation",
        "attributes",
        "cors",
        "encryption",
        "intelligent-tiering",
        "inventory",
        "legal-hold",
        "lifecycle",
        "logging",
        "metadataConfiguration",
        "metadataInventoryTable",
        "metadataJournalTable",
        "metadataTable",
        "metrics",
        "notification",
        "object-lock",
        "ownershipControls",
        "policy",
        "policyStatus",
        "publicAccessBlock",
        "renameObject",
        "replication",
        "requestPayment",
        "restore",
        "retention",
        "select",
        "session",
        "tagging",
        "torrent",
        "versioning",
        "versions",
        "website",
    ];

    private static readonly string[] SupportedSubresources = ["uploadId", "uploads", "delete", "location"];

    // The starts of headers that ask for a feature, each with the values that ask for no more than the gateway does
    // anyway.
    private static readonly (string Start, string[] Harmless)[] UnsupportedHeaders =
    [
        ("x-amz-acl", ["private", "bucket-owner-full-control", "bucket-owner-read"]),
        ("x-amz-storage-class", ["STANDARD"]),
        ("x-amz-bucket-object-lock-enabled", ["false"]),
        ("x-amz-tagging", ["", "COPY", "REPLACE"]),
        ("x-amz-grant-", []),
        ("x-amz-object-lock-", []),
        ("x-amz-server-side-encryption", []),
        ("x-amz-copy-source-server-side-encryption", []),
        ("x-amz-website-redirect-location", []),
        ("x-amz-write-offset-bytes", []),
        ("x-amz-if-match-", []),
    ];

    private enum Target
    {
        Service,
        Bucket,
        Object,
    }

    public static (string Name, Func<S3Call, Task> Run) Find(S3Request request)
    {
        RefuseUnsupportedFeatures(request);
        var target =
            request.Path == "/" ? Target.Service
            : request.Key == "" ? Target.Bucket
            : Target.Object;
        var subresource = Array.Find(SupportedSubresources, name => request.Parameter(name) is not null);
        var copies = request.AmzHeader(CopySource.Header) is not null;
        return (request.Method, target, subresource) switch
        {
            ("GET", Target.Service, null) => ("ListBuckets", Buckets.ListAsync),
            ("PUT", Target.Bucket, null) => ("CreateBucket", Buckets.CreateAsync),
            ("DELETE", Target.Bucket, null) => ("DeleteBucket", Buckets.DeleteAsync),
            ("HEAD", Target.Bucket, null) => ("HeadBucket", InBucket(Buckets.HeadAsync)),
            ("GET", Target.Bucket, "location") => ("GetBucketLocation", InBucket(Buckets.LocateAsync)),
            ("GET", Target.Bucket, null) when request.Parameter("list-type") == "2" => (
                "ListObjectsV2",
                InBucket(Listings.ObjectsV2Async)
            ),
            ("GET", Target.Bucket, null) => ("ListObjects", InBucket(Listings.ObjectsAsync)),
            ("GET", Target.Bucket, "uploads") => ("ListMultipartUploads", InBucket(Listings.UploadsAsync)),
            ("POST", Target.Bucket, "delete") => ("DeleteObjects", InBucket(ObjectWrites.DeleteManyAsync)),
            ("GET", Target.Object, null) => ("GetObject", InBucket(ObjectReads.GetAsync)),
            ("HEAD", Target.Object, null) => ("HeadObject", InBucket(ObjectReads.HeadAsync)),
            ("PUT", Target.Object, null) when copies => ("CopyObject", IntoBucket(ObjectWrites.CopyAsync)),
            ("PUT", Target.Object, null) => ("PutObject", IntoBucket(ObjectWrites.PutAsync)),
            ("DELETE", Target.Object, null) => ("DeleteObject", InBucket(ObjectWrites.DeleteAsync)),
            ("POST", Target.Object, "uploads") => ("CreateMultipartUpload", IntoBucket(Uploads.CreateAsync)),
            ("PUT", Target.Object, "uploadId") => (
                copies ? "UploadPartCopy" : "UploadPart",
                IntoBucket(Uploads.AddPartAsync)
            ),
            ("GET", Target.Object, "uploadId") => ("ListParts", InBucket(Uploads.ListPartsAsync)),
            ("POST", Target.Object, "uploadId") => (
                "CompleteMultipartUpload",
                IntoBucket(UploadCompletion.CompleteAsync)
            ),
            ("DELETE", Target.Object, "uploadId") => ("AbortMultipartUpload", InBucket(Uploads.AbortAsync)),
            _ => throw S3Exception.NotImplemented($"this kind of {request.Method}"),
        };
    }

    private static void RefuseUnsupportedFeatures(S3Request request)
    {
        // Read as a path, such a request would take a key's first folder for the bucket.
        if (request.Http.Request.Host.Host.EndsWith(".localhost", StringComparison.OrdinalIgnoreCase))
            throw S3Exception.NotImplemented("buckets in host names: set the client to path-style addressing");
        foreach (var (name, value) in request.Query)
        {
            if (UnsupportedSubresources.Contains(name) || (name == "versionId" && value != "null"))
                throw S3Exception.NotImplemented($"?{name}");
        }
        foreach (var (name, value) in request.AmzHeaders)
        {
            if (
                UnsupportedHeaders.Any(other =>
                    name.StartsWith(other.Start, StringComparison.Ordinal)
                    && !other.Harmless.Contains(value, StringComparer.OrdinalIgnoreCase)
                )
            )
            {
                throw S3Exception.NotImplemented($"what the header {name} asks for");
            }
        }
    }

    private static Func<S3Call, Task> InBucket(Func<S3Call, Task> operation) =>
        async call =>
        {
            await call.RequireBucketAsync(call.Request.Bucket);
            await operation(call);
        };

    // The lock keeps the bucket from being deleted under a write, which would leave a file that no one can reach.
    private static Func<S3Call, Task> IntoBucket(Func<S3Call, Task> operation) =>
        async call =>
        {
            using var sharedLock = await call.Store.Locks.TakeAsync(
                call.Names.Bucket(call.Request.Bucket),
                exclusive: false,
                call.Cancellation
            );
            await InBucket(operation)(call);
        };
}
