/**
 * Small circuits, one for each kind of element and way to give it. Each has a bus named `end`. What the real engine
 * finds for them is in engine-figures.json, which test/reference/opendss/circuits.test.ts checks against it.
 */

const SOURCE = 'new circuit.c bus1=head basekv=12.47';
const TRUNK = 'new line.trunk head end r1=0.3 x1=0.6 r0=0.7 x0=1.9 c1=9 c0=4 length=4 phases=3';
const UNEVEN = `new load.a bus1=end.1 phases=1 kv=7.2 kw=500 kvar=200
new load.b bus1=end.2.3 phases=1 conn=delta kv=12.47 kw=300 kvar=250`;
const WIRES = `new wiredata.phase rac=0.19 runits=km gmrac=0.74 gmrunits=cm diam=1.83 radunits=cm
new wiredata.neutral rdc=0.6 runits=mi radius=0.28 radunits=in`;
const POLE = `new linegeometry.g nconds=4 nphases=3
~ cond=1 wire=phase x=-4 h=28 units=ft
~ cond=2 wire=phase x=-1.5 h=28
~ cond=3 wire=phase x=3 h=28
~ cond=4 wire=neutral x=0 h=24`;
const CABLE = 'rac=0.41 runits=mi gmrac=0.2 gmrunits=in diam=0.57 radunits=in epsr=2.3 inslayer=0.22 diains=1.06';
const TRENCH = 'new linespacing.s nconds=3 nphases=3 x=[-0.2 0 0.2] h=[-1 -1 -1] units=m';
const MATRICES = 'rmatrix=[.35|.16 .34|.15 .16 .33] xmatrix=[1|.5 1.05|.42 .38 1.03] cmatrix=[16|-5 15|-3 -2 14]';
const REGULATOR = `new transformer.r buses=[head out] kvs=[12.47 12.47] kvas=[9000 9000] xhl=0.1 %loadloss=0.01
${TRUNK.replace('head', 'out')}`;

const whole = (...lines: string[]) => `${lines.join('\n')}\nset voltagebases=[12.47 4.16 0.48 0.208]\ncalcv\n`;
const withSource = (properties: string) => whole(`${SOURCE} ${properties}`, TRUNK, UNEVEN);
const withLine = (...lines: string[]) => whole(SOURCE, ...lines, UNEVEN);
const atEnd = (...lines: string[]) => whole(SOURCE, TRUNK, UNEVEN, ...lines);
const atVoltage = (pu: number, element: string) => whole(`${SOURCE} pu=${pu}`, TRUNK, element);
const lowLoad = (kv: number) => `new load.three bus1=end conn=delta kv=${kv} kw=300 pf=0.9
new load.one bus1=end.1.2 phases=1 conn=delta kv=${kv} kw=80 pf=0.95`;
const withTransformer = (...lines: string[]) => whole(SOURCE, ...lines, lowLoad(4.16));
const stepDown = (properties: string) =>
  withTransformer(`new transformer.t buses=[head end] kvs=[12.47 4.16] kvas=[1000 1000] xhl=6 ${properties}`);
const regulated = (properties: string, ...lines: string[]) =>
  whole(SOURCE, REGULATOR, UNEVEN, `new regcontrol.r transformer=r winding=2 ptratio=60 ${properties}`, ...lines);
const switched = (state: number, properties: string) =>
  atEnd(
    `new capacitor.c bus1=end kvar=300 states=[${state}]`,
    `new capcontrol.c capacitor=c element=line.trunk terminal=2 ptratio=60 ctratio=1 ${properties}`,
  );

const LOAD_MODELS = ['1', '2', '3', '4 cvrwatts=0.8 cvrvars=3', '5', '6', '7', '8 zipv=[.5 .2 .3 .9 -.4 .5 .3]'];

export const CIRCUITS: Record<string, string> = {
  'source by default': withSource(''),
  'source by MVA': withSource('pu=1.03 angle=30 mvasc3=90 mvasc1=70 x1r1=6 x0r0=2'),
  'source by amperes': withSource('isc3=4000 isc1=3000'),
  'source by ohms': withSource('r1=0.2 x1=1.1 r0=0.5 x0=2'),
  'source by per unit': withSource('basemva=10 puz1=[0.01 0.08] puz0=[0.02 0.1]'),
  'source with its own negative sequence': withSource('z1=[0.2 1] z2=[0.4 2] z0=[0.5 3]'),
  'two sources': atEnd('new vsource.other bus1=end basekv=12.47 pu=0.99 angle=-1 mvasc3=30 mvasc1=30'),

  'line by default': withLine('new line.l bus1=head bus2=end length=10'),
  'line by susceptances': withLine('new line.l head end r1=0.3 x1=0.6 r0=0.7 x0=1.9 b1=60 b0=30 length=3'),
  'line by matrices': withLine(`new line.l head end length=3 ${MATRICES}`),
  'line by code, in other units': withLine(
    `new linecode.k units=mi ${MATRICES}`,
    'new line.l head end k 9000 units=ft',
  ),
  'line by code, in its units': withLine('new linecode.k r1=.3 x1=.5 r0=.6 x0=1.4 units=km', 'new line.l head end k 3'),
  'line by a Kron-reduced code': withLine(
    'new linecode.k nphases=4 rmatrix=[.4|.1 .4|.1 .1 .4|.1 .1 .1 .7] xmatrix=[1.4|.8 1.4|.7 .8 1.4|.7 .8 .7 1.5]',
    '~ cmatrix=[15|-4 15|-2 -3 15|-2 -3 -2 14] kron=yes',
    'new line.l head end k 2',
  ),
  'line with its phases crossed': withLine(`new line.l head.1.2.3 end.3.1.2 length=3 ${MATRICES}`),
  ...Object.fromEntries(
    ['deri', 'carson', 'fullcarson'].map((earth) => [
      `line by geometry, with the earth of ${earth}`,
      withLine(
        `set earthmodel=${earth}`,
        WIRES,
        `${POLE} reduce=yes`,
        'new line.l head end geometry=g length=5 units=km',
      ),
    ]),
  ),
  'line with its neutral kept': withLine(
    WIRES,
    POLE,
    'new line.l head.1.2.3.0 end.1.2.3.4 geometry=g length=5 units=km',
    'new reactor.rod phases=1 bus1=end.4 r=5 x=0',
  ),
  'line by spacing': withLine(
    WIRES,
    'new linespacing.s nconds=4 nphases=3 x=[-1 0 1 0.2] h=[9 9.5 9 7] units=m',
    'new line.l head end spacing=s wires=[phase phase phase neutral] length=2 units=mi',
  ),
  'cable with concentric neutrals': withLine(
    `new cndata.c ${CABLE} diacable=1.29 k=13 diastrand=0.064 gmrstrand=0.025 rstrand=14.9`,
    TRENCH,
    'new line.l head end spacing=s cncables=[c c c] length=2 units=km',
  ),
  'cable with tape shields': withLine(
    `new tsdata.c ${CABLE} diacable=1.25 diashield=1.1 tapelayer=0.005 tapelap=20`,
    TRENCH,
    'new line.l head end spacing=s tscables=[c c c] length=2 units=km',
  ),
  'line at 50 Hz': `set defaultbasefrequency=50\n${withLine(WIRES, `${POLE} reduce=y`, 'new line.l head end geometry=g length=5 units=km')}`,
  'line code for another frequency': withLine(`new linecode.k basefreq=50 ${MATRICES}`, 'new line.l head end k 3'),
  'closed switch in a loop': atEnd('new line.tie head end switch=yes'),
  'open switch in a loop': atEnd('new line.tie head end switch=yes', 'open line.tie 1'),
  'switch opened by its control': atEnd(
    'new line.tie head end switch=yes',
    'new swtcontrol.s switchedobj=line.tie switchedterm=1 normal=open state=open',
  ),
  'line with one conductor open': atEnd('new line.twin head end length=4', 'open line.twin 2 3'),
  'cable open at its far end': atEnd('new line.spur end far c1=300 c0=300 length=5', 'open line.spur 2'),
  'disabled line': atEnd('new line.twin head end length=1', 'disable line.twin'),

  'transformer in wye-wye': stepDown('%rs=[0.5 0.7]'),
  'transformer in delta-wye': stepDown('conns=[delta wye] %loadloss=1'),
  'transformer in delta-wye, leading': stepDown('conns=[delta wye] leadlag=lead'),
  'transformer in wye-delta': stepDown('conns=[wye delta]'),
  'transformer in delta-delta': stepDown('conns=[delta delta]'),
  'transformer with taps and a core': stepDown('taps=[0.975 1.02] %noloadloss=0.4 %imag=1.5'),
  'transformer with a neutral reactor': whole(
    SOURCE,
    'new transformer.t xhl=6 wdg=1 bus=head conn=delta kv=12.47 kva=900 wdg=2 bus=end.1.2.3.4 kv=4.16 rneut=1 xneut=2',
    'new load.a bus1=end.1 phases=1 kv=2.4 kw=100',
  ),
  'transformer in open wye and open delta': withTransformer(
    'new xfmrcode.k phases=1 kvs=[7.2 4.16] kvas=[400 400] xhl=4 %rs=[0.6 0.6]',
    'new transformer.a xfmrcode=k buses=[head.1 end.1.2]',
    'new transformer.b xfmrcode=k buses=[head.2 end.2.3]',
  ),
  'transformer with three windings': withTransformer(
    'new transformer.t windings=3 buses=[head end third] conns=[w w d] kvs=[12.47 4.16 0.48] kvas=[900 900 300]',
    '~ xhl=7 xht=5 xlt=3 %rs=[0.3 0.4 0.6]',
    'new load.third bus1=third conn=delta kv=0.48 kw=150',
  ),
  'transformer with a centre tap': whole(
    SOURCE,
    'new transformer.t phases=1 windings=3 buses=[head.2 end.1.0 end.0.2] kvs=[7.2 0.12 0.12] kvas=[25 25 25]',
    '~ xhl=2 xht=2 xlt=1.4 %rs=[0.6 1.2 1.2]',
    'new load.half bus1=end.1 phases=1 kv=0.12 kw=6',
    'new load.both bus1=end.1.2 phases=1 kv=0.24 kw=9 pf=0.95',
  ),

  'capacitor by default': atEnd('new capacitor.c bus1=end'),
  'capacitor in delta': atEnd('new capacitor.c bus1=end conn=delta kvar=600'),
  'capacitor on one phase': atEnd('new capacitor.c bus1=end.2 phases=1 kv=7.2 kvar=100'),
  'capacitor in an unearthed wye': atEnd('new capacitor.c bus1=end bus2=end.4.4.4 kvar=600'),
  'capacitor with two of three steps in': atEnd('new capacitor.c bus1=end kvar=900 numsteps=3 states=[1 1 0]'),
  'capacitor in microfarads, as a filter': atEnd('new capacitor.c bus1=end cuf=9 r=1 xl=12'),
  'capacitor in series': withLine(TRUNK.replace('head', 'mid'), 'new capacitor.c head mid cuf=1500'),
  'reactor in shunt': atEnd('new reactor.r bus1=end kvar=250 rp=90000'),
  'reactor in series': withLine('new reactor.r head end r=0.4 x=2'),
  'reactor by matrices': withLine('new reactor.r head end rmatrix=[.5|.1 .5|.1 .1 .5] xmatrix=[2|.6 2|.5 .6 2]'),
  'reactor by sequences': withLine('new reactor.r head end z1=[0.3 1.5] z0=[0.8 4]'),

  ...Object.fromEntries(
    LOAD_MODELS.flatMap((model) =>
      [0.8, 1, 1.12].map((pu) => [
        `load of model ${model[0]} at ${pu} pu`,
        atVoltage(pu, `new load.l bus1=end kv=12.47 kw=900 kvar=400 model=${model}`),
      ]),
    ),
  ),
  'load below vlowpu': atVoltage(0.8, 'new load.l bus1=end kv=12.47 kw=900 vlowpu=0.85'),
  'load with a band of its own': atVoltage(0.9, 'new load.l bus1=end kv=12.47 kw=900 vminpu=0.7 vmaxpu=0.85'),
  'load by default': atVoltage(1, 'new load.l bus1=end'),
  'load by kVA, leading': atVoltage(1, 'new load.l bus1=end kva=900 pf=-0.9'),
  'load by kvar before kW': atVoltage(1, 'new load.l bus1=end kvar=100 kw=900'),
  'load by allocation': atVoltage(1, 'new load.l bus1=end pf=0.9 xfkva=1000 allocationfactor=0.6'),
  'load by allocation for all': atVoltage(1, 'new load.l bus1=end pf=0.9 xfkva=1000\nset allocationfactors=0.8'),
  'load by its bill': atVoltage(1, 'new load.l bus1=end kwh=150000 cfactor=3 pf=0.95'),
  'load with a shape in kW': atVoltage(
    1,
    'new loadshape.s npts=3 useactual=yes mult=[200 700 400] qmult=[90 150 300]\nnew load.l bus1=end daily=s',
  ),
  'load on two phases': atVoltage(1, 'new load.l bus1=end.1.3 phases=2 kw=600'),
  'load with a floating neutral': atEnd('new load.l bus1=end.1.2.3.4 kv=12.47 kw=600 model=2'),
  'loads under loadmult': atEnd('new load.l bus1=end kw=400 status=fixed', 'set loadmult=0.6'),

  ...Object.fromEntries(
    [1, 2, 4, 5].flatMap((model) =>
      [0.8, 1].map((pu) => [
        `generator of model ${model} at ${pu} pu`,
        atVoltage(pu, `new generator.g bus1=end kv=12.47 kw=700 kvar=200 model=${model}`),
      ]),
    ),
  ),
  'generator of model 7, at its current limit': atVoltage(0.8, 'new generator.g bus1=end kv=12.47 kw=700 pf=1 model=7'),
  'generator in delta, under genmult': atEnd('new generator.g bus1=end conn=delta kw=700 pf=-0.9', 'set genmult=0.5'),
  'PV by default': atEnd('new pvsystem.p bus1=end'),
  'PV with curves': atEnd(
    'new xycurve.heat npts=3 xarray=[0 25 75] yarray=[1.2 1 0.8]',
    'new xycurve.yield npts=3 xarray=[0.1 0.4 1] yarray=[0.86 0.93 0.97]',
    'new pvsystem.p bus1=end.1 phases=1 kv=7.2 pmpp=300 kva=330 irradiance=0.8 temperature=50 pf=-0.95',
    '~ p-tcurve=heat effcurve=yield',
  ),
  'PV past its rating': atEnd('new pvsystem.p bus1=end pmpp=500 kva=520 kvar=300'),
  'PV past its rating, watts first': atEnd('new pvsystem.p bus1=end pmpp=500 kva=520 kvar=300 wattpriority=yes'),
  'PV below its cut-out': atEnd('new pvsystem.p bus1=end irradiance=0.1 kvar=50'),
  'storage discharging': atEnd('new storage.s bus1=end kwrated=400 kwhrated=900 state=discharging %discharge=60'),
  'storage charging': atEnd('new storage.s bus1=end kwrated=400 kwhrated=900 %stored=50 kw=-250'),
  'storage idling': atEnd('new storage.s bus1=end kwrated=400 kwhrated=900'),

  regulator: regulated('vreg=124 band=1'),
  'regulator with line-drop compensation': regulated('vreg=120 band=1 ctprim=100 r=3 x=6'),
  'regulator that senses a remote bus': regulated('vreg=122 band=1 bus=end.1'),
  'regulator on its lowest phase': regulated('vreg=117 band=1 ptphase=min ctprim=100 r=2 x=2'),
  'regulator at its voltage limit': regulated('vreg=128 band=8 tapnum=12 vlimit=126'),
  'regulator at the end of its range': regulated('vreg=140'),
  'regulator in reverse': regulated(
    'vreg=124 band=1 reversible=yes revneutral=yes',
    'new generator.g bus1=end kw=3000 pf=1',
  ),
  'regulator switched off': regulated('vreg=124 tapnum=-3', 'set controlmode=off'),
  'regulator switched off after a solution': regulated('vreg=124 band=1', 'solve', 'set controlmode=off loadmult=2'),
  'regulator disabled after a solution': regulated('vreg=124 band=1', 'solve', 'disable regcontrol.r', 'solve'),
  'regulator disabled before a solution': regulated('vreg=124 band=1', 'regcontrol.r.enabled=no', 'solve'),
  'regulator set by hand after a solution': regulated(
    'vreg=124',
    'solve',
    'regcontrol.r.tapnum=2',
    'set controlmode=off',
  ),
  'capacitor switched off after a solution': `${switched(1, 'type=voltage onsetting=110 offsetting=115')}solve\nset controlmode=off`,
  'capacitor closed by voltage': switched(0, 'type=voltage onsetting=119 offsetting=125'),
  'capacitor opened by voltage': switched(1, 'type=voltage onsetting=110 offsetting=115'),
  'capacitor closed by current': switched(0, 'type=current onsetting=50 offsetting=20'),
  'capacitor closed by kvar': switched(0, 'terminal=1 type=kvar onsetting=250 offsetting=-150'),
  'capacitor closed by power factor': switched(0, 'terminal=1 type=pf onsetting=0.95 offsetting=-0.9'),
  'capacitor opened by its override': switched(
    1,
    'type=current onsetting=900 offsetting=0 voltoverride=y vmin=90 vmax=110',
  ),
  'capacitor on a time switch for the day': switched(1, 'type=time onsetting=8 offsetting=19'),
  'capacitor on a time switch for the night': switched(0, 'type=time onsetting=20 offsetting=6'),
};
