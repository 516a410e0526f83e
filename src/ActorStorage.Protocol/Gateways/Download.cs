using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Gateways;

/// <summary>A get. When a stripe cannot be had, it asks the supernode whether the pieces have moved.</summary>
internal sealed class Download(
    ProtocolSettings settings,
    IMachineContext context,
    CatalogCaller caller,
    StripeFetcher fetcher,
    long id
) : Transfer(context, caller, id)
{
    private const int MostTries = 4;

    // Early enough that a lease outlasts a few renewals that fail.
    private const double RenewalPeriodInLeases = 0.25;

    private StoredFile? _file;
    private IReadOnlyList<Source[]> _sources = [];
    private IAlarm? _renewal;
    private bool _isKnownLost;

    private StoredFile File => Assertion.NotNull(_file);

    public void Begin(string name) => Call(new OpenRead(Lease, name, Version: 0), reply =>
        {
            _file = reply.File;
            _sources = reply.Sources;
            if (_file is not null)
                PlanRenewal();
            Answer(new(Id, reply.ErrorCode, _file));
        });

    public void Fetch(GetStripe request, int tries = 1)
    {
        var blob = File.Blobs[request.Part];
        var sources = _sources[request.Part];
        fetcher.Fetch(
            blob.Id,
            blob.Length,
            request.Stripe,
            sources,
            new FetchGoal(EveryPiece: request.EveryPiece),
            stripe =>
            {
                if (stripe.Result == FetchResult.Complete)
                    Deliver(request, sources, stripe);
                else if (!IsClosed)
                    RenewLease(found => TryAgain(request, tries, sources, stripe, found));
            }
        );
    }

    public override void Close()
    {
        _renewal?.Cancel();
        base.Close();
    }

    private void Deliver(GetStripe request, Source[] sources, FetchedStripe stripe)
    {
        // Before the bytes are taken, since that rebuilds missing pieces.
        var lacking = request.EveryPiece ? stripe.Lacking() : [];
        var answer = new Answer(request.Request) { Bytes = stripe.Bytes(), Lacking = lacking };
        int[] denied = [.. lacking.Intersect(stripe.Denials.Select(source => source.Index))];
        if (denied.Length == 0 || IsClosed)
            Answer(answer);
        else
            Call(new ReportDamage(new(stripe.Blob, denied), sources, IsLost: false), _ => Answer(answer));
    }

    /// <param name="found">The supernode still knows the file, and has said where it is now.</param>
    private void TryAgain(GetStripe request, int tries, Source[] asked, FetchedStripe stripe, bool found)
    {
        var hasMoved = !asked.SequenceEqual(_sources[request.Part]);
        if (found && tries < MostTries && (tries == 1 || hasMoved))
            Fetch(request, tries + 1);
        else if (!found || stripe.Result != FetchResult.TooFewPieces)
            Answer(new(request.Request, ErrorCode.Unavailable));
        else if (_isKnownLost || hasMoved)
            Answer(new(request.Request, ErrorCode.Lost));
        else
            Call(new ReportDamage(new(stripe.Blob, stripe.Lacking()), asked, IsLost: true), _ =>
                Answer(new(request.Request, ErrorCode.Lost))
            );
    }

    private void PlanRenewal()
    {
        _renewal ??= Context.NewAlarm(() => RenewLease(_ => PlanRenewal()));
        _renewal.Set(settings.Lease * RenewalPeriodInLeases);
    }

    private void RenewLease(Action<bool> then) => Call(new OpenRead(Lease, File.Name, File.Version), reply =>
        {
            var found = reply.File?.Version == File.Version;
            if (found)
            {
                _sources = reply.Sources;
                _isKnownLost = reply.IsLost;
            }
            then(found);
        });
}
